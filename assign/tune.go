package assign

import "github.com/kmd-solver/kmd/assign/internal/core"

func Cost() float64 { return (core.Spent[0]*0.6 + core.Spent[1]*1.2 + core.Spent[2]*2.5) * 1e-9 }
