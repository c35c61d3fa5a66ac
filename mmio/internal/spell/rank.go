package spell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
)

var (
	// A rank is a small number with an ending, or with a few words beside it: 1st, 2. Wahl, Choice 3, 第1希望, 1 - best.
	numberedRank = regexp.MustCompile(`^([^\d]{0,24}?)(\d{1,2})([^\d]{0,32})$`)
	rankEnding   = regexp.MustCompile(`^(st|nd|rd|th|er|ère|re|ème|eme|e|ste|de|te|ter|[ºª°]|\.|-?[йяе]|位|番目?|순위|지망)($|[^\pL])`)
	choiceWord   = regexp.MustCompile(`choice|pick|pref|wish|rank|priorit|wahl|wunsch|choix|v(oe|œ)u|opci[oó]n|elecci[oó]n|op[cç][aã]o|escolha|scelta|keuze|` +
		`wyb[oó]r|volba|ønske|önskemål|\bvalg?\b|tercih|выбор|вибір|приоритет|希望|志愿|志願|志望|选择|選擇|지망|순위`)
	// ordinals are the starts of the words for first, second and so on.
	ordinals = [][]string{
		strings.Fields("first erst premi primer prime prim eerste pierwsz перв 第一 首选"),
		strings.Fields("second zweit deuxi segund tweede drug втор 第二"),
		strings.Fields("third dritt troisi tercer terceir terz derde trzec трет 第三"),
		strings.Fields("fourth viert quatri cuart quart vierde czwart четв 第四"),
		strings.Fields("fifth fünft cinqui quint vijfde piąt пят 第五"),
		strings.Fields("sixth sechst sixi sext 第六"), {"seventh"}, {"eighth"}, {"ninth"}, {"tenth"},
	}
)

// SpeaksOfChoices reports whether a heading has a word for a choice in it.
func SpeaksOfChoices(text string) bool { return choiceWord.MatchString(names.Folded(text)) }

// Rank reads a cell such as "1st choice". sure says that it could hardly be anything else, as "Room 2" could.
func Rank(text string) (rank int, sure bool) {
	text = names.Folded(text)
	if parts := numberedRank.FindStringSubmatch(text); parts != nil {
		rank, _ = strconv.Atoi(parts[2])
		return rank, rank > 0 && (choiceWord.MatchString(text) || (parts[1] == "" || parts[1] == "第") && rankEnding.MatchString(parts[3]))
	}
	words := strings.Fields(text)
	for k := 0; k < len(ordinals) && len(words) > 0 && len(words) <= 3; k++ {
		for _, start := range ordinals[k] {
			const longestEnding = 5
			if rest, ok := strings.CutPrefix(words[0], start); ok {
				return k + 1, choiceWord.MatchString(text) || len(words) == 1 && (rest == "" || start != ordinals[k][0] && len(rest) <= longestEnding)
			}
		}
	}
	return 0, false
}

// Items splits a list that is in one cell, at that separator. An empty one takes the cell whole.
func Items(cell, separator string) []string {
	items := []string{cell}
	if separator != "" {
		if len(cell) > 1 && cell[0] == '[' && cell[len(cell)-1] == ']' { // as Python writes one
			cell = strings.NewReplacer("'", "", `"`, "").Replace(cell[1 : len(cell)-1])
		}
		items = strings.Split(cell, separator)
	}
	for k := range items {
		items[k] = strings.TrimSpace(items[k])
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}
