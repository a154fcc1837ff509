package describe

import "cmp"

// makers holds the FLAG codes that are common in Europe, not the whole register.
var makers = map[string]string{
	"ABB": "ABB",
	"AMT": "Aquametro",
	"APA": "Apator",
	"AXI": "Axioma",
	"BMT": "BMeters",
	"DME": "Diehl",
	"DZG": "DZG",
	"EFE": "Engelmann",
	"ELS": "Elster",
	"ELV": "Elvaco",
	"EMH": "EMH",
	"ESY": "EasyMeter",
	"GAV": "Carlo Gavazzi",
	"GWF": "GWF",
	"HAG": "Hager",
	"HLY": "Holley",
	"HYD": "Hydrometer",
	"ISK": "Iskraemeco",
	"IST": "ista",
	"ITR": "Itron",
	"ITW": "Itron",
	"KAM": "Kamstrup",
	"KFM": "Kaifa",
	"LAS": "Lansen",
	"LGZ": "Landis+Gyr",
	"LUG": "Landis+Gyr",
	"MAD": "Maddalena",
	"QDS": "Qundis",
	"REL": "Relay",
	"SAG": "Sagem",
	"SAP": "Sappel",
	"SEN": "Sensus",
	"SIE": "Siemens",
	"SON": "Sontex",
	"TCH": "Techem",
	"ZRI": "Zenner",
}

// Maker returns the maker's name, or the code if the maker is not known.
func Maker(code string) string { return cmp.Or(makers[code], code) }
