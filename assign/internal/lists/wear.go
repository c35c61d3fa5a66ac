package lists

// On a plateau hundreds of columns are nearly a row's best, and its shortlist runs out at almost
// every bid. Listing costs several plain reads, so such a row bids over its whole length instead,
// for twice as many turns each time that a new shortlist fails it.
const (
	// paidBids is the number of bids that repay a shortlist, and mostTurns the longest wait for one.
	paidBids, mostTurns = 2, 31
	// wholeEffort is the time of a plain read, in new shortlists.
	wholeEffort = 0.4
)

type wear struct {
	// tries counts the times that the row has come to bid since it was listed.
	tries, turnsLeft, turns uint8
}

// NoteBids notes that these rows are about to bid.
func (l *Lists[W]) NoteBids(rows ...int32) {
	for k := 0; k < len(rows) && l.Dense != nil; k++ {
		w := &l.wear[rows[k]]
		w.tries = min(w.tries, paidBids+1) + 1
	}
}

// PrefersFullRow decides, for a row whose shortlist has run out, between a plain read and a new one.
func (l *Lists[W]) PrefersFullRow(row int32) bool {
	if l.Dense == nil || !l.Dense.view.Contiguous() {
		return false
	}
	switch w := &l.wear[row]; {
	case w.turnsLeft > 1:
		w.turnsLeft--
	case w.turnsLeft == 0 && w.tries <= paidBids:
		w.turns = min(2*w.turns+1, mostTurns)
		w.turnsLeft = w.turns
	default:
		if w.turnsLeft == 0 {
			w.turns /= 2
		}
		w.tries, w.turnsLeft = 0, 0
		return false
	}
	l.Effort += wholeEffort
	return true
}
