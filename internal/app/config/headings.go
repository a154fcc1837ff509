package config

import (
	"cmp"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
)

// role is what a column's heading says that it holds.
type role uint8

// The roles. Those of an id come in the order in which they count.
const (
	noRole role = iota
	ownID
	radioID
	meterNumber
	keyRole
	authKeyRole
	nameRole
	// foreignName is not used in a list that can be read without these headings,
	// since its meters would be renamed.
	foreignName
	locationRole
	roomRole
)

// headings are squeezed and without accents.
var headings = [...]string{
	radioID: "funkid funkadresse funknummer funknr radioid radioaddress radioadresse radioadres radionumber radionummer adresseradio numeroradio " +
		"wmbusid wmbusaddress wmbusadresse mbusid omsid secondaryaddress sekundaradresse sekundaeradresse adressesecondaire adresradiowy numermodulu modulnummer moduleid",
	meterNumber: "meterno meternr metersn serialno serialnr sn devicenumber deviceno zahlerid geratenr gerateid geraetenummer seriennr fabriknummer identnummer " +
		"numerodecompteur numerocompteur ndecompteur ncompteur compteur numerodeserie ndeserie meternummer serienummer serienr malernummer malernr malerid " +
		"matarnummer matarnr matarid mittarinumero sarjanumero numerlicznika nrlicznika numerseryjny numerfabryczny cislomeridla vyrobnicislo seriovecislo " +
		"gyariszam meroszam sorozatszam stevilkastevca serijskastevilka brojbrojila serijskibroj skaitiklionumeris serijosnumeris matricola numerocontatore",
	keyRole: "aes aes128 dek funkschlussel funkschluessel funkkey omskey wmbuskey radiokey masterkey aesschluessel cle cleaes clef clefaes cledechiffrement cledecryptage " +
		"sleutel aessleutel nogle aesnogle krypteringsnogle nokkel aesnokkel krypteringsnokkel nyckel aesnyckel krypteringsnyckel avain salausavain klucz kluczaes " +
		"klic sifrovaciklic aesklic kulcs aeskulcs kljuc aeskljuc raktas chiave chiaveaes",
	foreignName: "nom naam navn namn nimi nazwa nazev nev ime naziv pavadinimas nome",
	locationRole: "location flat apartment dwelling building wohnung wohneinheit wohnungsnummer wohnungsnr whg nutzeinheit top lage standort gebaude " +
		"logement appartement emplacement woning locatie lejlighed bolig leilighet lagenhet asunto mieszkanie lokal byt lakas stanovanje stan butas appartamento",
	roomRole: "room raum zimmer einbauort piece ruimte kamer rum rom huone pomieszczenie mistnost helyiseg prostor prostorija patalpa locale",
}

// roleOf also reports whether key lists of version 1 know the heading.
func roleOf(heading string) (r role, isBasic bool) {
	basic := map[string]role{"id": meterNumber, "key": keyRole, "auth_key": authKeyRole, "name": nameRole}
	heading = squeeze(heading)
	r, isBasic = basic[cmp.Or(synonyms[heading], strings.Replace(heading, "authkey", "auth_key", 1))]
	if heading == "id" {
		return ownID, true
	}
	heading = words.Fold(heading)
	for candidate, all := range headings {
		if heading != "" && strings.Contains(" "+all+" ", " "+heading+" ") {
			return role(candidate), isBasic
		}
	}
	return r, isBasic
}
