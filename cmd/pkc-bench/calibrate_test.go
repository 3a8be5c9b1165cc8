package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestCalibrationRow(t *testing.T) {
	got := strings.Join(calibrationRow("x", 10, []look{
		{estimate: 1, lower: 1, upper: 1, exact: true, settled: true},
		{estimate: 1.01, standardError: 0.01, lower: 0.9, upper: 2, settled: true},
		{estimate: 1.3, standardError: 0.1, lower: 1.1, upper: 3, settled: true, overshot: true},
		{estimate: 0.99, standardError: 0.5, lower: 0.2, upper: 0.9, undershot: true},
		{estimate: 0.7, standardError: 0.5, lower: 0.1, upper: 0.8, undershot: true},
	}), "|")
	if want := "x|10|1|20% of 5|40% of 5|0.900|1|1.0000 ± 0.0949|1%|50% of 4|50% of 2|50% of 2"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCalibrateLooksAtEachBudget(t *testing.T) {
	output := mustBench(t, "calibrate", "menage-10", "--seeds", "4", "--samples", "100,30", "--parallel", "2")
	wantLines(t, output, "| menage-10 | 30 | 0 | 0% of 4 |", "| menage-10 | 100 | 0 | 0% of 4 |", "| all | 100 |")
}

// These members are past brute force. The engine and the known counts check each other.
func TestPKCCountsGeneratedFamiliesExactly(t *testing.T) {
	folder := t.TempDir()
	binary := filepath.Join(folder, "pkc.exe")
	if output, err := exec.Command("go", "build", "-o", binary, "pkc/cmd/pkc").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	mustBench(t, "generate", folder, "queens-9", "menage-10", "margins-6", "dominoes-10", "aztec-6",
		"hard-squares-12", "colourings-6", "posets-6", "tableaux-4", "partitions-8", "xor-30")
	output := mustBench(t, "run", folder, "-o", filepath.Join(folder, "results.tsv"), "--pkc", binary, "--time", "10m")
	wantLines(t, output, "| pkc | 11 of 11 | 11 of 11 | 11 of 11 |")
	if strings.Contains(output, "Failures") {
		t.Error(output)
	}
}
