package spell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
)

var (
	// numberedRank matches a small number with an ending, or with a few words beside it: 1st, 2. Wahl, Choice 3,
	// 第1希望, 1 - best. Its groups are the text before the number, the number, and the text after it.
	numberedRank = regexp.MustCompile(`^([^\d]{0,24}?)(\d{1,2})([^\d]{0,32})$`)
	// rankEnding matches what makes a number an ordinal.
	rankEnding = regexp.MustCompile(
		`^(st|nd|rd|th|er|ère|re|ème|eme|e|ste|de|te|ter|[ºª°]|\.|-?[йяе]|位|番目?|순위|지망)($|[^\pL])`)
	// choiceWord matches a word for a choice, in many languages.
	choiceWord = regexp.MustCompile(`choice|pick|pref|wish|rank|priorit|wahl|wunsch|choix|v(oe|œ)u|opci[oó]n|` +
		`elecci[oó]n|op[cç][aã]o|escolha|scelta|keuze|wyb[oó]r|volba|ønske|önskemål|\bvalg?\b|tercih|` +
		`выбор|вибір|приоритет|希望|志愿|志願|志望|选择|選擇|지망|순위`)
	// ordinals holds the stems of the words for first, second and so on. Each list starts with the English word.
	ordinals = [][]string{
		strings.Fields("first erst premi primer prime prim eerste pierwsz перв 第一 首选"),
		strings.Fields("second zweit deuxi segund tweede drug втор 第二"),
		strings.Fields("third dritt troisi tercer terceir terz derde trzec трет 第三"),
		strings.Fields("fourth viert quatri cuart quart vierde czwart четв 第四"),
		strings.Fields("fifth fünft cinqui quint vijfde piąt пят 第五"),
		strings.Fields("sixth sechst sixi sext 第六"),
		{"seventh"},
		{"eighth"},
		{"ninth"},
		{"tenth"},
	}
)

// SpeaksOfChoices reports whether a heading has a word for a choice in it.
func SpeaksOfChoices(text string) bool { return choiceWord.MatchString(names.Folded(text)) }

// Rank reads a cell such as "1st choice", or returns 0. sure says that it could hardly be anything but a rank:
// "Room 2" has a rank of 2, but not a sure one.
func Rank(text string) (rank int, sure bool) {
	text = names.Folded(text)
	parts := numberedRank.FindStringSubmatch(text)
	if parts == nil {
		return rankInWords(text)
	}
	before, after := parts[1], parts[3]
	rank, _ = strconv.Atoi(parts[2]) // The pattern has checked it.
	isOrdinal := (before == "" || before == "第") && rankEnding.MatchString(after)
	return rank, rank > 0 && (isOrdinal || choiceWord.MatchString(text))
}

// rankInWords is Rank for a folded text that starts with a word such as "second".
func rankInWords(text string) (rank int, sure bool) {
	const mostWords = 3
	const longestEnding = 5 // in bytes
	words := strings.Fields(text)
	if len(words) == 0 || len(words) > mostWords {
		return 0, false
	}
	for k, stems := range ordinals {
		for _, stem := range stems {
			ending, found := strings.CutPrefix(words[0], stem)
			if !found {
				continue
			}
			takesEndings := stem != stems[0] // The English word has none.
			isOrdinal := ending == "" || takesEndings && len(ending) <= longestEnding
			return k + 1, choiceWord.MatchString(text) || len(words) == 1 && isOrdinal
		}
	}
	return 0, false
}

// Items splits a list that is in one cell, and drops the empty items. With no separator, the cell is one item.
func Items(cell, separator string) []string {
	items := []string{cell}
	if separator != "" {
		isPythonList := strings.HasPrefix(cell, "[") && strings.HasSuffix(cell, "]")
		if isPythonList {
			cell = strings.NewReplacer("'", "", `"`, "").Replace(cell[1 : len(cell)-1])
		}
		items = strings.Split(cell, separator)
	}
	for k := range items {
		items[k] = strings.TrimSpace(items[k])
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}
