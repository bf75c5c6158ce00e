"""What a column's name says of its role. Names match by whole words, so "stage" holds no tag."""

import re
from functools import lru_cache

_CODE = "id|no|nr|num|number|code|key"
_SUFFIX = f"s?({_CODE}|name)?"
_BASKET = "basket|order|invoice|transaction|receipt|ticket|cart|visit|site|plot|sample|document"
_ITEM = "item|product|sku|stock(?=code|id|no|num)|article|specie|taxon|tag|word|term"
_CUSTOMER = "customer|cust|household|hshd|client|shopper|buyer|member|user|patient|loyalty(card)?|kunden?"
_TRAIT = "lat(itude)?|lon(g|gitude)?|elev(ation)?|alt(itude)?|depth|year|month|date|time(stamp)?|temp(erature)?|ph"
# The whole name, with its words run together.
_WHOLE = {
    "basket": f"({_BASKET}){_SUFFIX}",
    "item": f"({_ITEM}){_SUFFIX}",
    "row": f"row|id|index|name|respondent|case|subject|otu|gene|unnamed0|(case|row|obs|resp|u|uu|gu)id|"
    f"({_BASKET}){_SUFFIX}",
    "customer": f"({_CUSTOMER}){_SUFFIX}",
    "quantity": "quantity|qty|count|abundance|units|presence",
    "amount": "(line|net|sales?|item)?(amount|revenue|value|total|spend)|sales|turnover|umsatz|betrag",
    "name": "(item|product|article|sku)?(description|desc|name|title|label)",
    "weight": "\\w?(weight|wgt|wght|wt)(s|ss(all|nr|ps)?|final|fin|var|\\d+)?|"
    "(sampling|sample|survey|design|final|ps|psp|an)(weight|wgt|wght)",
    "any weight": "weights?|wt|[bh](weight|wgt|wght|wt)|(weight|wgt|wght|wt)\\d+",
    "department": "(item|product)?(department|dept|category|aisle|section|family|group)",
    "place": "location|station|city|site|place|region|country",
    "margin": "(grand|row|column)?(totals?|sum|all)|gesamt(ergebnis)?|summe|totale?(gen[eé]ral)?",
    "trait": _TRAIT,
    "step": "t|time|step|year|day|week|month|hour",
    "survey tool's own": "(start|end|recorded)date|status|ipaddress|progress|durationinseconds|finished|responseid|"
    "recipient\\w+|externalreference|location(latitude|longitude)|distributionchannel|userlanguage|collectorid|"
    "emailaddress|customdata\\d*|respondentid",
    "contact": "(your|recipient)?email(address)?|ipaddress",
}
# Its words, with a space before and after each.
_AMONG = {
    "of an item": f" (line)?({_ITEM}){_SUFFIX} | description | scientific ?name | stock ({_CODE}) ",
    "of a line": " (quantity|qty|price|units) ",
    "row": " id $|^ id ",
    "code": f" id |^ ({_CODE}) $| (no|nr|code) $",
    "trait": f"^ ({_TRAIT}) (\\w{{1,3}} )$",  # with a unit
}


@lru_cache(100_000)
def words(name: str) -> list[str]:
    """In lower case. They part at spaces and signs, and where a capital follows a small letter."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_called(name: str, role: str) -> bool:
    if role in _WHOLE and re.fullmatch(_WHOLE[role], "".join(words(name))):
        return True
    return role in _AMONG and bool(re.search(_AMONG[role], f" {' '.join(words(name))} "))
