"""What columns are usually called."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

from pbexp.reading.labels import tidy
from pbexp.reading.options import COLUMN_OPTIONS, ReadOptions

CURRENCY_CODES = (
    "usd|eur|gbp|jpy|cny|rmb|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|rub|uah|try|inr|idr|krw|vnd|thb|myr"
    "|php|sgd|hkd|twd|brl|mxn|ars|clp|cop|zar|ngn|aed|sar|ils"
)
_NOTE = rf"(?:{CURRENCY_CODES}|[$€£¥₹]|pcs|kg)"
_TRAILING_NOTE = re.compile(rf"(?:\s*[(\[](?:in )?{_NOTE}[)\]]|[ _,]+(?:in )?{_NOTE})$", re.IGNORECASE)
_KEY = "(?: ?(?:id|no|nr|num|number|code|key|name|desc|description|title))?"
_LINE = "(?:order ?)?(?:line ?item|line|transaction)"

# A pattern matches a whole name, as `words` spells it. Earlier patterns of a role win over later ones.
USUAL = {
    "price": (
        "(?:(?:avg|average) )?(?:(?:unit|selling|sell|sales?|shelf|retail|item|net) ?)?prices?"
        "(?: ?(?:per unit|each|paid))?"
        "|(?:einzel|verkaufs)?preis|prix(?: unitaire)?|precio|prezzo|preco|prijs",
        f"{_LINE} (?:unit )?price",
    ),
    "units": (
        "(?:(?:sales?|sold|order|total) ?)?(?:units|qty|quantity|quantities)(?: ?(?:sold|ordered))?"
        "|unit sales|demand|move|movement"
        "|menge|absatz|quantite|cantidad|unidades|quantita|quantidade|aantal",
        "(?:sales ?)?volume|(?:(?:items|number) )?sold",
        f"(?:{_LINE}|item|product|net) (?:qty|quantity|units)|quantity purchased",
    ),
    "item": (
        f"(?:item|product|sku|upc|ean|gtin|plu|asin|article|artikel|produkt|produit|producto|prodotto){_KEY}"
        "|sell ?id|stock ?code|barcode",
        f"{_LINE} (?:name|title|sku|item)",
        f"brand{_KEY}|name|description",
    ),
    "store": (f"(?:store|shop|branch|outlet|location|site|region|group|filiale){_KEY}",),
    "shop": (
        f"(?:store|shop|branch|outlet|retailer|filiale|magasin|tienda|negozio)(?: location)?{_KEY}",
        f"(?:location|site|region|market){_KEY}",
    ),
    "category": (
        f"(?:(?:product|item|main) ?)?(?:category|kategorie|categorie|categoria){_KEY}|warengruppe|分类名称|分类|品类",
        f"(?:(?:product|item) ?)?(?:sub ?category|commodity|family|class){_KEY}|(?:product|item) ?(?:group|type)",
        f"(?:department|dept|aisle){_KEY}",
    ),
    "order": (f"(?:order|invoice|receipt|transaction|ticket|basket|bill|bon|beleg){_KEY}",),
    "stock": (
        "(?:(?:closing|ending|end|remaining) )?(?:stock|inventory)(?: (?:left|level|remaining|on hand|end|qty))?"
        "|(?:(?:units|qty|quantity) )?(?:on hand|in stock|left)|(?:lager)?bestand",
    ),
    "sold out": ("(?:is )?(?:sold ?out|stock ?out|out of stock|oos)(?: flag)?",),
    "discount": (
        "(?:(?:line ?item|line|item|unit|product|total|trade|retail|coupon|promo|promotional|sales?) ?)?"
        "(?:discounts?|disc|markdown|rebate|rabatt|remise|descuento|desconto|sconto|korting)"
        "(?: ?(?:pct|perc|percent|percentage|rate|ratio|share|amount|amt|value|total|per unit|applied|given))?"
        "|(?:pct|percent|amount) (?:off|discount)",
    ),
    # How many people had the chance to buy.
    "exposure": (
        "(?:(?:unique|total|daily|site|web|website|page|store|product|foot|num|n|(?:no|number) of) ?)?"
        "(?:visitors?|visits|sessions|traffic|footfall|views|besucher|visiteurs|visitantes|visitatori)(?: count)?",
        "(?:(?:numeric|weighted|total) )?distribution(?: (?:pct|percent|points))?|(?:pct )?acv|tdp|exposure"
        "|(?:num|n|(?:no|number) of) ?(?:stores|shops|outlets)|(?:store|shop|outlet) count"
        "|(?:stores|shops|outlets) (?:selling|listed|listing|carrying)"
        "|(?:opening|open|trading) (?:hours|days)|(?:hours|days) open",
    ),
    "status": (
        "(?:(?:order|payment|financial|transaction|fulfill?ment|invoice|line|sale) ?)?(?:status|statut|estado|stato)"
        "|(?:order|payment|transaction) ?state|(?:bestell|zahlungs)status",
    ),
    "arm": ("(?:(?:test|ab|experiment) ?)?(?:variant|variation|arm|bucket|group|cell)(?: name)?",),
    "failed": ("(?:is ?)?(?:failed|cancell?ed|void|voided|refunded|declined)(?: flag)?",),
    # What moves sales and is not moved by them. A discount is left out: it is the price over again.
    "control": (
        "(?:(?:is|on|in|has) ?)?(?:promo(?:tion|ted)?s?|deal|feat(?:ured?)?|disp(?:lay)?|nsale|leaflet|flyer|mailer"
        "|circular|advert(?:ised|ising)?|campaign|aktion|werbung)(?: (?:flag|type|active|week))?"
        "|(?:is )?on (?:sale|offer)"
        "|(?:is ?)?(?:(?:public|bank|school|state) ?)?(?:holidays?|feiertag|event(?! type))(?: (?:flag|name|type))?"
        "|(?:comp|competitors?|competition|rivals?)(?: s)? ?(?:\\d )?price(?: ?\\d)?"
        "|(?:(?:avg|average|mean|max) )?temp(?:erature)?(?: [cf])?|weather|rain(?:fall)?(?: mm)?"
        "|(?:ad|advertising|marketing) spend",
    ),
    "weekday": ("week ?day(?: name)?|day ?of ?(?:the )?week|dow|day name|wochentag", "(?:is ?)?weekend"),
    "min": ("(?:(?:p|price) ?)?(?:min|minimum|lower|lowest|low|floor)(?: ?(?:price|bound|limit))?",),
    "max": ("(?:(?:p|price) ?)?(?:max|maximum|upper|highest|high|ceiling|cap)(?: ?(?:price|bound|limit))?",),
    "current": ("current(?: price)?",),
    "max_change": ("(?:max|maximum|largest) ?(?:price )?(?:change|move)(?: (?:pct|percent))?",),
    "min_margin": ("(?:min|minimum|least) ?(?:gross )?margin(?: (?:pct|percent))?",),
    "tax": ("(?:(?:sales )?tax|vat|gst|mwst|tva|iva)(?: ?(?:rate|pct|percent))?",),
    "cost": ("(?:unit ?)?(?:costs?|cogs)(?: ?(?:price|per unit))?",),
    "revenue": (
        "(?:(?:net|gross|total|dollar|line) ?)?(?:revenues?|sales(?: ?(?:amount|value))?|turnover|takings|amount)"
        "|(?:line )?total|total price|umsatz",
    ),
}
# The roles in a table of limits, besides the item.
LIMITS = ("min", "max", "cost", "max_change", "min_margin", "tax", "current")
# Names that suggest a role without settling it: "sales" may be money, and "total price" is not a price.
HINTS = {
    "price": "price|preis|prix|precio",
    "units": "unit(?:s| sales)|qty|quantit|demand|sold|sales|volume|\\bcount\\b|move|menge",
}
_PROMOTION = re.compile(r"\b(promo|promotion|promoted|deal|feat|feature|featured|leaflet|flyer|mailer|campaign)\b")
# Causes of sales whose names have a word that is usual for their results.
_CAUSE = re.compile(r"\b(ads?|advertising|marketing|media|shipping|delivery|postage|season(al)?|search|trends?)\b")
_NO_CAUSE = (
    r"pric|cost|cogs|margin|markup|profit|revenue|total|amount|cust|visit|traffic|footfall|orders|return|refund"
    r"|\b(?:disc|discount|markdown|id|no|nr|code|index|row|unnamed)\b"
)
# From coarse to fine, except that a date comes first: it needs no other column to place it in time.
_TIME_UNITS = {
    "date": "date|datetime|timestamp|datum|fecha|data|ds|month ?year|year ?month|year ?week",
    "year": "year|yr|fy|yyyy|(?:geschafts|kalender)?jahr|annee|exercice|ano|anno|jaar",
    "quarter": "quarter|qtr",
    "period": "period|periode|periodo|t",
    "month": "month|monat|mois|mes|mese|maand",
    "week": "week|wk|(?:kalender)?woche|kw|semaine|semana|settimana",
    "day": "day|jour|dia|giorno",
    "hour": "hour|time|(?:uhr)?zeit|heure|hora",
}
TIME_UNITS = list(_TIME_UNITS)
_TIME_NAME = (
    "(?:(?:cal|calendar|fin|financial|fiscal|iso|sales?|order|invoice|transaction|business"
    "|week|period|start|end) ?)*(?:{})"
    "(?: ?(?:id|no|nr|num|number|index|key|of|start|starting|beginning|commencing|end|ending))?"
)
_CODE = re.compile(r"\b(id|no|nr|number|(bar|stock)?code|sku|upc|ean|gtin|asin|plu)\b|(prod|cust|item|ret|store)id")
_PLACE = re.compile(r"\b(area|city|town|state|country|district|territory|zone|channel|customer|chain|place|ret ?id)\b")
_PERSON = re.compile(r"\b(customer|cust|client|member|loyalty|buyer|guest|user|cashier|employee|staff|server)\b")
TOTAL = re.compile(
    "(?:grand |sub ?|overall )?(?:totals?|sum|average|avg|mean|summe|gesamt|gesamtergebnis|totale|totaal"
    "|total general|итого|合計|合计|总计)(?: result)?"
    "|all(?: (?:items|products|skus|brands|stores|shops|locations|branches|regions))?"
)


@lru_cache(maxsize=1 << 17)
def words(name: str) -> str:
    """A name in plain lower-case words: 'Unit_Price ($)' is 'unit price'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_note(name))
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def without_note(name: str) -> str:
    """A name without the currency or measure at its end."""
    return _TRAILING_NOTE.sub("", name)


def usual_names(role: str, names: list[str]) -> list[str]:
    """The names that are most usual for the role."""
    for pattern in USUAL[role]:
        if found := [name for name in names if re.fullmatch(pattern, words(name))]:
            return found
    return []


def is_usual(role: str, name: str) -> bool:
    """Whether the name is any of the usual ones for the role."""
    return bool(usual_names(role, [name]))


def is_code(name: str) -> bool:
    """Whether numbers in a column with this name are labels."""
    return bool(_CODE.search(words(name)))


def is_place(name: str) -> bool:
    """Whether a column with this name is likelier to tell shops or markets apart than items."""
    return is_usual("shop", name) or bool(_PLACE.search(words(name)))


def is_person(name: str) -> bool:
    """Whether a column with this name says who bought or who served."""
    return bool(_PERSON.search(words(name)))


def could_move_sales(name: str) -> bool:
    """Not if the name is that of a key, of a result of the sales, or of the price over again."""
    roles = ("item", "shop", "order", "category", "revenue", "stock", "tax", "weekday")
    if time_unit(name) or any(is_usual(role, name) for role in roles):
        return False
    if _CAUSE.search(words(name)) or is_usual("discount", name):  # one that is left over is a flag
        return True
    return not re.search("|".join((*HINTS.values(), _NO_CAUSE)), words(name))


def speaks_of_promotion(name: str) -> bool:
    """Whether a name has a word for a promotion among others, as 'featured in newsletter' has."""
    return bool(_PROMOTION.search(words(name)))


def hinted_names(role: str, names: list[str]) -> list[str]:
    """The names that might have the role."""
    return [name for name in names if re.search(HINTS[role], words(name))]


def time_unit(name: str) -> str | None:
    """'week' for 'Week ending'; None for a name that is not a usual one for periods."""
    for unit, pattern in _TIME_UNITS.items():
        if re.fullmatch(_TIME_NAME.format(pattern), words(name)):
            return unit
    return None


def hinted_time_unit(name: str) -> str | None:
    """'week' for 'Week of year' too: the unit of the name, or else of the first of its words that has one."""
    return next(filter(None, map(time_unit, (name, *words(name).split()))), None)


def is_total(label: str) -> bool:
    """Whether a label is one that spreadsheets give to a summary of other rows."""
    return bool(TOTAL.fullmatch(label.casefold().strip(" :*=")))


def item_in(name: str, pattern: str) -> str | None:
    """What the * of a pattern stands for in a column's name, if the name fits."""
    before, after = map(re.escape, tidy(pattern).split("*"))
    found = re.fullmatch(f"{before}(.+){after}", name, re.IGNORECASE)
    return found[1].strip() if found else None


def sales_roles(options: ReadOptions) -> Callable[[str], str | None]:
    """Tells the role that a column of some name may have in a sales file. It is asked about thousands of cells."""
    given = [
        (role, text, {tidy(part).casefold() for part in (text, *text.split(","), text.strip("* "))})
        for role in COLUMN_OPTIONS
        for text in options.names(role)
    ]

    @cache
    def role_of(name: str) -> str | None:
        for role, text, parts in given:
            if name.casefold() in parts or (text.count("*") == 1 and item_in(name, text)):
                return role
        return _usual_role(name)

    return role_of


def _usual_role(name: str) -> str | None:
    if not any(map(str.isalpha, name)):
        return None
    for role in ("price", "units", "item", "cost"):
        if usual_names(role, [name]) or (role in ("price", "units") and hinted_names(role, [name])):
            return role
    return "period" if time_unit(name) else None


def limits_role(name: str) -> str | None:
    """The role of a column with this name in a table of limits."""
    return next((role for role in ("item", *LIMITS) if usual_names(role, [name])), None)
