package unlearn

import (
	"sync"
)

// Queue is a proving cluster.
type Queue struct {
	// URL is that of its PostgreSQL database.
	URL string
	// Workers lists the age keys of the workers that may see witnesses.
	Workers []string
	// Notice hears of trouble that the round survives. It may be nil.
	Notice func(string)
}

// oneAtATime spares a caller's function, which may be nil, from the jobs that run side by side.
func oneAtATime(notice func(string)) func(string) {
	var mutex sync.Mutex
	return func(message string) {
		mutex.Lock()
		defer mutex.Unlock()
		if notice != nil {
			notice(message)
		}
	}
}
