package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Amendment is a change that the trainer made to the model or its training.
type Amendment struct {
	// AfterRound counts the rounds before it.
	AfterRound int `json:"after_round"`
	// Changes puts each changed key into words, such as "epochs from 2 to 3".
	Changes []string `json:"changes"`
}

// Amendments lists them in the ledger's order.
func Amendments(l *ledger.Ledger) []Amendment {
	all := []Amendment{}
	for _, a := range l.Amendments {
		all = append(all, Amendment{AfterRound: a.AfterRound, Changes: Changes(a.Before, a.After)})
	}
	return all
}

// Changes compares all that an amendment may change.
func Changes(before, after *models.Spec) []string {
	changes, from, to := []string{}, settings(before), settings(after)
	for _, key := range slices.Sorted(maps.Keys(from)) {
		if from[key] != to[key] {
			changes = append(changes, fmt.Sprintf("%s from %s to %s", key, cmp.Or(from[key], "none"), cmp.Or(to[key], "none")))
		}
	}
	return changes
}

func settings(s *models.Spec) map[string]string {
	return map[string]string{
		"kind": s.Kind, "hidden": fmt.Sprint(s.Hidden), "activation": s.Activation, "init_seed": fmt.Sprint(s.InitSeed),
		"weight_bound": fmt.Sprint(s.WeightBound), "precision": fmt.Sprint(s.Precision),
		"optimizer": s.Optimizer, "batch": fmt.Sprint(s.Batch), "learning_rate": fmt.Sprint(s.LearningRate),
		"weight_decay": fmt.Sprint(s.WeightDecay), "epochs": fmt.Sprint(s.Epochs), "max_rows": fmt.Sprint(s.MaxRows),
		"steps_per_proof": fmt.Sprint(s.StepsPerProof), "class_weights": fmt.Sprint(s.ClassWeights),
	}
}

func amendmentWarning(l *ledger.Ledger) string {
	const freedom = "the trainer may change the model and its training, and so steer the model, even after it has read a request; "
	if len(l.Amendments) == 0 {
		return freedom + "it has not done so"
	}
	all := Amendments(l)
	last := all[len(all)-1]
	return freedom + fmt.Sprintf("it has made %s, the last before round %d: %s",
		text.Count(len(all), "amendment"), last.AfterRound+1, cmp.Or(strings.Join(last.Changes, ", "), "no setting"))
}
