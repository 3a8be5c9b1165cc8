package network_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/network"
)

// These tests hold text as editors and spreadsheets save it.

func TestEverySpaceIsASpace(t *testing.T) {
	for _, space := range []string{"\u00a0", "\u202f", "\u3000", " \ufeff"} {
		if got := mustRead(t, strings.ReplaceAll(uai, " ", space)); !reflect.DeepEqual(got, mustRead(t, uai)) {
			t.Errorf("%q: got %+v", space, got)
		}
	}
}

func TestEvidenceAsCSV(t *testing.T) {
	want := []network.Observation{{Variable: 1}, {Variable: 2, State: 1}}
	for _, text := range []string{"2,\r\n1,0\r\n2,1\r\n", "2;1;0;2;1"} {
		if got, err := network.ReadEvidence(context.Background(), strings.NewReader(text), mustRead(t, uai), cnf.ReadOptions{}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestObservationsAsCSV(t *testing.T) {
	n := &network.Network{Variables: []network.Variable{
		{Name: "A", States: 2, Labels: []string{"y", "n"}}, {Name: "on(a,b)", States: 2, Labels: []string{"y", "so;so"}},
	}}
	want := []network.Observation{{Variable: 0}, {Variable: 1, State: 1, Excluded: true}}
	second := n.Format(want[1])
	for _, text := range []string{"A=y;" + second, "A=y\u00a0" + second, `"A=y","","` + strings.ReplaceAll(second, `"`, `""`) + `"`} {
		if got, err := n.ParseObservations(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	if _, err := n.ParseObservations(`"B" = y`); err == nil || !strings.Contains(err.Error(), `no variable is called "B"`) {
		t.Errorf("got %v", err)
	}
}
