package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestAssumptionFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	check(t, os.WriteFile(filepath.Join(folder, "x.cnf"), []byte("c 1 café\nc 2 on(a,b)\np cnf 3 1\n1 2 0\n"), 0o666))
	expect(t, exitResult, folder, "pkc", "compile", "x.cnf", "--keep-models")
	const sets = "# two questions\ncafé\n\n-café on(a,b)\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(sets, "\n", "\r\n"))
	check(t, err)
	narrow, err := charmap.Windows1252.NewEncoder().String(sets)
	check(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	packer.Write([]byte(sets))
	check(t, packer.Close())
	for name, content := range map[string]string{
		"cr": strings.ReplaceAll(sets, "\n", "\r"), "bom": "\ufeff" + sets + "\x1a", "utf16": wide, "ansi": narrow, "gzip": packed.String(),
		"csv": "\"# two, in all\",\r\ncafé,\r\n,\r\n-café,\"on(a,b)\"\r\n", "quoted": `"café",""` + "\n" + `"",""` + "\n" + `"-1","2"`,
		"semicolons": "sep=;\ncafé;\n;\n\"-café\";on(a,b)",
	} {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
		got := expect(t, exitResult, folder, "pkc", "estimate", "x.pdd", "--assume-file", name).stdout
		if counts := regexp.MustCompile(`\d+ \(exact`).FindAllString(got, -1); strings.Join(counts, " ") != "4 (exact 2 (exact" {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}
