package solve

import (
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/plan"
)

// Explain makes the plans that Solve would follow, and runs nothing. It returns their methods' names, and the facts
// that chose them, both for people to read.
func (s *Solver[W]) Explain(p *costs.Problem[W], m *machine.Machine) (methods string, facts []string) {
	s.begin(m)
	top := &s.top
	top.begin(p)
	steps := top.openingPlan()
	if !top.has(restated) || p.Even || len(steps) > 0 && steps[0].Method == plan.WriteMatrix {
		return names(steps) + handsOver, nil
	}
	steps = append(steps, plan.Choose(nil, top.findFacts())...)
	methods = names(steps)
	if s.methods[steps[len(steps)-1].Method].kind == indirect {
		methods += handsOver
	}
	return methods, top.facts.Describe()
}

// handsOver follows a last step that makes another problem, whose plan cannot be known without making it.
const handsOver = ", and then as its facts show"

// names lists the steps' names. A method that resumes at once, under a larger budget, is named once.
func names(steps plan.Plan) string {
	var words []string
	for _, step := range steps {
		if name := Name(step.Method); name != "" {
			words = append(words, name)
		}
	}
	return strings.Join(slices.Compact(words), ", ")
}
