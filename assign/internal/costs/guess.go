package costs

import (
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// guessedLines is how many lines GuessRange reads: a fiftieth of the smallest matrix that is not surveyed at once.
const guessedLines = 8

// GuessRange returns the range of the costs in a few lines of a dense problem that has not been surveyed.
func (s *Surveyor[W]) GuessRange(p *Problem[W], m *machine.Machine) kernel.Range {
	defer s.scanner.Forget()
	s.scanner.Use(m.Kernel, float64(p.Sign))
	view := p.AlongLines()
	lines, length := view.Shape()
	seen := kernel.EmptyRange()
	if length == 0 {
		return seen
	}
	for k := range min(lines, guessedLines) {
		s.scanner.Read(&view, number.PseudoRandom(k, lines))
		seen.Add(s.scanner.Survey())
	}
	return seen
}
