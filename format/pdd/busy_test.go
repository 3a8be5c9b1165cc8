package pdd_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"pkc/format/cnf"
	"pkc/format/pdd"
)

// Only Windows makes the save wait.
func TestSaveOutlastsAReader(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.pdd")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	reader, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(200*time.Millisecond, func() { reader.Close() })
	if err := pdd.Save(path, &pdd.File{Formula: &cnf.Formula{Type: cnf.MC}, Streams: []pdd.Stream{{}}}); err != nil {
		t.Fatal(err)
	}
	if _, err := pdd.Load(path); err != nil {
		t.Error(err)
	}
}
