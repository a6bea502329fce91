package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// system is the root of the file system, of which /proc and the control groups are read.
type system struct{ root fs.FS }

// linuxCeiling is the least of the machine's free memory, the room in each control group around the
// process, and the process's own limits. Where none of their files can be read, it is unknown.
func linuxCeiling(root fs.FS) ceiling {
	s, c := system{root}, unknown
	held, _ := s.number("proc/self/status", "RssAnon:")
	if free, ok := s.number("proc/meminfo", "MemAvailable:"); ok {
		swap, _ := s.number("proc/meminfo", "SwapFree:")
		c = c.lower(free+swap+held, "free on this machine")
	}
	for _, g := range s.groups() {
		if room, ok := s.room(g); ok {
			c = c.lower(room+held, "left under the memory limit of this container or control group")
		}
	}
	for _, limit := range []struct{ name, counted string }{{"Max data size", "VmData:"}, {"Max address space", "VmSize:"}} {
		if size, ok := s.number("proc/self/limits", limit.name); ok {
			mapped, _ := s.number("proc/self/status", limit.counted)
			c = c.lower(size-mapped+held, "left under this process's ulimit")
		}
	}
	return c
}

func (s system) lines(file string) []string {
	data, _ := fs.ReadFile(s.root, file) // a file that cannot be read sets no limit
	return strings.Split(string(data), "\n")
}

// number reads what follows the key on the first line that starts with it. "max" and "unlimited" are no number.
func (s system) number(file, key string) (Bytes, bool) {
	for _, line := range s.lines(file) {
		rest, found := strings.CutPrefix(line, key)
		words := strings.Fields(rest)
		if !found || len(words) == 0 {
			continue
		}
		// Version 1 of control groups writes "no limit" as a number near 2^63, which this refuses.
		n, err := strconv.ParseUint(words[0], 10, 60)
		if slices.Contains(words, "kB") {
			return Bytes(n) * KiB, err == nil
		}
		return Bytes(n), err == nil
	}
	return 0, false
}

// group is a control group's folder, with the names that its version gives to its figures.
type group struct {
	dir          string
	limit, usage string
	cacheKeys    []string
}

var (
	version1 = group{
		dir: "sys/fs/cgroup/memory", limit: "memory.limit_in_bytes", usage: "memory.usage_in_bytes",
		cacheKeys: []string{"total_inactive_file ", "total_active_file "},
	}
	version2 = group{
		dir: "sys/fs/cgroup", limit: "memory.max", usage: "memory.current",
		cacheKeys: []string{"inactive_file ", "active_file "},
	}
)

// groups lists the process's groups and all above them, since each one's limit binds it. A container
// may see its own group at the top, under none of the names on the way there.
func (s system) groups() (groups []group) {
	for _, line := range s.lines("proc/self/cgroup") {
		_, rest, _ := strings.Cut(line, ":")
		controllers, name, found := strings.Cut(rest, ":")
		top := version2
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			top = version1
		} else if controllers != "" || !found {
			continue
		}
		for name = path.Clean("/" + name); name != "/"; name = path.Dir(name) {
			below := top
			below.dir += name
			groups = append(groups, below)
		}
		groups = append(groups, top)
	}
	return groups
}

// room counts cached files as free, since the kernel drops them before it ends a process.
func (s system) room(g group) (Bytes, bool) {
	limit, ok := s.number(path.Join(g.dir, g.limit), "")
	if !ok {
		return 0, false
	}
	used, _ := s.number(path.Join(g.dir, g.usage), "")
	for _, key := range g.cacheKeys {
		cached, _ := s.number(path.Join(g.dir, "memory.stat"), key)
		used -= cached
	}
	return limit - max(used, 0), true
}
