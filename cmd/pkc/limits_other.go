//go:build !unix || openbsd

package main

import (
	"os"
	"time"
)

// These systems have no ulimit, or lack a part of it.

var cpuSignals []os.Signal

func cpuLimit() time.Duration                { return 0 }
func cpuUsed() time.Duration                 { return 0 }
func addressRoom() (room size, limit string) { return 0, "" }
