"""What the words in the name of a column say about it."""

import re

YEAR = "year|yr|ay|uwy|jahr|år|année|año|ano|anno|jaar|سال|سنة|год"
LABEL = (
    f"{YEAR}|id|no|nr|num|number|#|№|ref|reference|code|postcode|zip|policy|row|index|age|date|month|day|"
    "week|quarter|count|phone|ردیف|شماره|کد|رقم"
)
SETTLED = "paid|payment|incurred|cost|net|gross"
MONEY = "amount|amt|paid|payment|incurred|cost|size|severity|value|betrag|beløb|montant|importe|مبلغ"
CLAIM = "claims?|loss|losses|damage|schaden|خسارت"
TERMS = "deduct|deductibles?|excess|retention|franchise|selbstbehalt|limit|insured|premiums?|exposure|فرانشیز"
OCCURRENCE = "loss|accident|occurrence|occurred|incident|event"
DATE = "date|datum|dato|fecha|تاریخ|дата"


def says(name: str, words: str) -> bool:
    """Whether a name such as `LossDate` or `loss_date` has one of the words, which are a pattern."""
    parts = re.findall(r"[^\W\d_]+|#|№", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return any(re.fullmatch(words, part.casefold()) for part in parts)
