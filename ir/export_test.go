package ir

// PassNames lists the passes in order.
func PassNames() (names []string) {
	for _, p := range passes {
		names = append(names, p.name)
	}
	return names
}

// RunPass runs one of them.
func RunPass(name string, c *Circuit) (*Circuit, error) {
	for _, p := range passes {
		if p.name == name {
			return p.run(c)
		}
	}
	panic("no pass " + name)
}
