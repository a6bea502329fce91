package memory

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestTheCeilingIsTheTightestLimit(t *testing.T) {
	mib := func(n int) string { return fmt.Sprintln(n << 20) }
	for name, c := range map[string]struct {
		files  map[string]string
		size   Bytes
		source string
	}{
		"the machine": {nil, 8202 * MiB, "machine"},
		"swap":        {map[string]string{"proc/meminfo": "MemAvailable: 1024 kB\nSwapFree: 2048 kB\n"}, 13 * MiB, "machine"},
		"version 2, with the limit on a parent": {map[string]string{
			"proc/self/cgroup":               "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "max\n",
			"sys/fs/cgroup/a/memory.max":     mib(1000),
			"sys/fs/cgroup/a/memory.current": mib(400),
			"sys/fs/cgroup/a/memory.stat":    "anon 5\ninactive_file " + mib(100) + "active_file " + mib(50),
		}, 760 * MiB, "control group"},
		"version 1, in a container that sees its group at the top": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/x\n4:blkio,memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": mib(512),
			"sys/fs/cgroup/memory/memory.usage_in_bytes": mib(22),
		}, 500 * MiB, "control group"},
		"version 1 without a limit": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, 8202 * MiB, "machine"},
		"ulimit": {map[string]string{
			"proc/self/limits": "Max data size  314572800  unlimited  bytes\nMax address space  unlimited  unlimited  bytes\n",
		}, 270 * MiB, "ulimit"},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal: 99999999 kB\nMemAvailable:  8388608 kB\n")},
			"proc/self/status": {Data: []byte("RssAnon:\t 10240 kB\nVmData:\t 40960 kB\n")},
		}
		for file, content := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := linuxCeiling(root); got.size != c.size || !strings.Contains(got.source, c.source) {
			t.Errorf("%s: got %s %s, want %s", name, got.size, got.source, c.size)
		}
	}
}

func TestASystemThatSaysNothingRefusesNothing(t *testing.T) {
	notice, err := Need{"compiling", 900 * GiB}.against(linuxCeiling(fstest.MapFS{}))
	if err != nil || !strings.Contains(notice, "900.0 GiB") || !strings.Contains(notice, "does not say how much is free") {
		t.Errorf("got %q and %v", notice, err)
	}
}

func TestTheVariableOverridesTheSystem(t *testing.T) {
	check := func(setting string, peak Bytes) (string, error) {
		t.Setenv(Variable, setting)
		return Need{"compiling", peak}.Check()
	}
	_, err := check("1.5GiB", 2*GiB)
	testkit.Fails(t, err, "compiling needs about 2.0 GiB", "only 1.5 GiB is allowed by ZKUC_MEMORY",
		"use a smaller table, batch or model")
	_, err = check("lots", MiB)
	testkit.Fails(t, err, "such as 512MiB")
	if notice := testkit.Must(check("unlimited", 1<<20*GiB)); !strings.HasSuffix(notice, "GiB of memory") {
		t.Errorf("without a limit: %q", notice)
	}
	if notice := testkit.Must(check("200m", 100*MiB)); notice != "" {
		t.Errorf("a small need: %q", notice)
	}
}
