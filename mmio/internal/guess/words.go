// This file lists the words and patterns that headings and cells are recognised by. Unless its comment says otherwise,
// a pattern is matched against text that names.Folded has put in lower case.

package guess

import (
	"regexp"
	"strings"
)

// These match a cell as it is written.
var (
	// timestamp matches a date or a time of day, perhaps after the name of a day or a month.
	timestamp = regexp.MustCompile(`^(\pL{2,9}\.?,? )?` +
		`(\d{1,4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?\d{1,4}([^\d]|$)|\d{1,2}:\d\d)|\d[ T]\d{1,2}:\d\d`)
	email = regexp.MustCompile(`^[^@\s]+@[^@\s]+\.[^@\s]+$`)
	// camelID matches a heading such as "paperId".
	camelID = regexp.MustCompile(`\p{Ll}I[Dd]$`)
)

// These are whole headings, in lower case.
var (
	// edgeHeadings are those of an edge list's first two columns.
	edgeHeadings = strings.Fields(`row col column person project worker task job agent source target from to left right
		student reviewer paper machine driver rider src dst name item i j u v`)
	// rowNameHeadings are those of a matrix's column of names.
	rowNameHeadings = []string{"id", "name", "index", "#", "no", "no.", "row", "person", "worker", "agent"}
)

var (
	// nameWord heads a column of people's names.
	nameWord = regexp.MustCompile(`name|\bnom\b|prénom|nombre|apellido|nome\b|naam|navn|namn|imię|nazwisko|` +
		`jméno|příjmení|имя|фамилия|фио|名|姓|이름|성명|student|pupil|person|participant`)
	// classWord heads numbers that describe a person, such as their class or age.
	classWord = regexp.MustCompile(`^(id|no|nr|grade|class|year|year group|form|age|room|phone|` +
		`klasse|jahrgang|stufe|alter|classe|niveau|âge|curso|grado|clase|edad|turma|klas|класс|возраст|` +
		`学年|年级|班级|クラス|組|학년|반|번호)\.?$|\b(id|number|grade)$`)
	// idWord heads numbers that stand for people or things.
	idWord = regexp.MustCompile(`(^|[ _.-])(id|no|nr|num|number)\.?$|[ _.-](code|key|index)$|` +
		`^(id|no|nr)[ _.]|[#№]$|^(paper|submission)$`)
	// bookkeepingWord heads the numbers that a form keeps about each answer.
	bookkeepingWord = regexp.MustCompile(
		`^(status|progress|finished|completed?|(total )?(points|score)|last ?page|seed|response type)$|` +
			`^(duration|time (taken|spent))\b|(latitude|longitude)$|(response|respondent|collector|submission)[ _]?id$`)
	// remarkWord heads text that has no bearing on a pair.
	remarkWord = regexp.MustCompile(`remark|comment|\bnot(e|es|a|as|iz|izen)\b|\b(memo|reason|why)\b|` +
		`bemerk|anmerk|kommentar|remarque|comentari|observa|opmerking|uwagi|примеч|коммент|備考|备注|비고`)
	// conflictWord says that a pair must not be made.
	conflictWord = regexp.MustCompile(`^(is |is_|has |has_)?` +
		`(conflic?t|konflikt|coi$|forbid|exclude|veto|blocked|unavailable|not (allowed|available))`)
	// verdictWord says how much a pair is wanted.
	verdictWord = regexp.MustCompile(`^(yes|no|maybe|never|ja|nein|oui|non)$`)
	// consentWord says that a pair is wanted, and refusalWord that it is not.
	consentWord = regexp.MustCompile(`^(yes|ja|oui|sí|ok|[✓✔✅☑]\x{fe0f}?)$`)
	refusalWord = regexp.MustCompile(`^(no|n|never|nein|non|[✗✘❌])$`)
	// leastWord heads a minimum.
	leastWord = regexp.MustCompile(`\bmin|at least|lower|mindest|мин|最[小少低]|下限|최소`)
	// mostWord heads a maximum, or a capacity.
	mostWord = regexp.MustCompile(`\bm[aá]x|at most|upper|capa[cz]|kapaz|places|seats|spots|slots|spaces|limit|size|` +
		`plätze|plazas|vagas|posti|макс|мест|定員|最[大多]|上限|名额|容量|정원|최대`)
	// massWord heads masses, and amountWord what people call them in their own trades.
	massWord   = regexp.MustCompile(`(^|[ _])mass(es|e)?\b`)
	amountWord = regexp.MustCompile(`suppl(y|ies)|demand|weight|stock|amount|quantit|\bqty|volume|\borders\b|` +
		`ordered|inventory|available|required|\bunits\b|menge|bestand|bedarf|gewicht|poids|cantidad|peso|` +
		`запас|спрос|количество|数量|在庫|库存|需要|需求|수량`)
)

// IsTotal reports whether a name may head a spreadsheet's sums.
func IsTotal(name string) bool {
	return isOneOf([]string{"total", "totals", "sum", "grand total"}, name)
}

// IsUnlimited reports whether a cell says that there is no limit.
func IsUnlimited(cell string) bool {
	return isOneOf([]string{"inf", "+inf", "infinity", "∞", "unlimited", "no limit"}, cell)
}
