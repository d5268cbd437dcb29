"""Text cut to a number of letters. It loses its middle, as names often differ only at the ends."""


def shortened(text: str, most: int) -> str:
    """
    >>> shortened("Feedwater pump 12", 11), shortened("Fan", 11)
    ('Feedw…mp 12', 'Fan')
    """
    start, end = _kept(most)
    return f"{text[:start]}…{text[-end:]}" if len(text) > most else text


def shortened_live(cell: str, most: int) -> str:
    """The formula for `shortened`."""
    start, end = _kept(most)
    return f'IF(LEN({cell})>{most},LEFT({cell},{start})&"…"&RIGHT({cell},{end}),{cell})'


def _kept(most: int) -> tuple[int, int]:
    return most // 2, (most - 1) // 2
