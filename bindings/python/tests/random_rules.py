"""Seeded random YARA rules, and inputs on which their strings often match."""

import base64

LETTERS = "abcAB01 _\n"
BYTES = [0x00, 0x01, 0x41, 0x61, 0x62, 0x4D, 0xC3, 0xFF]


def escaped(text):
    return "".join(c if c.isalnum() else f"\\x{ord(c):02x}" for c in text)


class Strings:
    """Each method gives a string's definition, and some bytes that it is likely to match."""

    def __init__(self, random):
        self.random = random

    def any(self):
        return self.random.choice([self.text, self.text, self.hex, self.regex, self.regex])()

    def word(self, shortest=2):
        return "".join(self.random.choices(LETTERS, k=self.random.choice([shortest, 3, 5, 9, 20])))

    def modifiers(self, *allowed):
        return [name for name in allowed if self.random.random() < 0.25]

    def spelt(self, text, modifiers):
        if "nocase" in modifiers:
            text = "".join(self.random.choice([c, c.swapcase()]) for c in text)
        wide = "wide" in modifiers and ("ascii" not in modifiers or self.random.random() < 0.5)
        return text.encode("utf-16le" if wide else "ascii")

    def text(self):
        text, kind = self.word(), self.random.random()
        if kind < 0.15:
            text = self.word(3)
            modifiers = self.modifiers("wide", "ascii")
            plain = b"x" * self.random.randrange(3) + self.spelt(text, modifiers) + b"yy"
            sample, wide = base64.b64encode(plain), self.random.random() < 0.3
            modifiers.append("base64wide" if wide else "base64")
            if self.random.random() < 0.3:
                digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
                modifiers[-1] += f'("{digits[::-1]}")'
                sample = sample.translate(bytes.maketrans(digits.encode(), digits[::-1].encode()))
            sample = sample.decode().encode("utf-16le") if wide else sample
        elif kind < 0.3:
            text = "ab" + text
            modifiers = self.modifiers("wide", "ascii", "fullword")
            key = self.random.choice([0, 1, 3, 0x20, 0x80])
            sample = bytes(byte ^ key for byte in self.spelt(text, modifiers))
            modifiers.append(self.random.choice(["xor", "xor(1-64)", "xor(0x20)"]))
        else:
            modifiers = self.modifiers("wide", "ascii", "nocase", "fullword", "private")
            sample = self.spelt(text, modifiers)
        return f'"{escaped(text)}" {" ".join(modifiers)}', sample

    def hex(self):
        tokens, sample = self.hex_tokens(0)
        return f"{{ {tokens} }}", sample

    def hex_tokens(self, depth):
        tokens, sample, count = (
            [],
            b"",
            self.random.choice([1, 2, 4, 7] if depth else [2, 4, 7, 14]),
        )
        for index in range(count):
            byte, kind = self.random.choice(BYTES), self.random.random()
            token, some = f"{byte:02X}", bytes([byte])
            if kind < 0.2 and index > 0:
                token = self.random.choice(["??", token[0] + "?", "?" + token[1]])
            elif kind < 0.25:
                token = self.random.choice([f"~{byte ^ 1:02X}", f"~?{byte & 15 ^ 1:X}"])
            elif kind < 0.35 and depth < 2:
                branches = [self.hex_tokens(depth + 1) for _ in range(self.random.randint(2, 3))]
                token = f"( {' | '.join(branch for branch, _ in branches)} )"
                some = self.random.choice(branches)[1]
            elif kind < 0.5 and 0 < index < count - 1:
                least = self.random.randint(0, 3)
                jumps = [f"{least + 1}", f"{least}-{least + 2}", f"{least}-20"]
                jump = self.random.choice(jumps + ([] if depth else [f"{least}-", f"{least}-300"]))
                token += f" [{jump}] {token}"
                some += bytes(self.random.choices(BYTES, k=least + 1)) + some
            tokens.append(token)
            sample += some
        return " ".join(tokens), sample

    def regex(self):
        modifiers = self.modifiers("wide", "ascii", "nocase")
        # YARA refuses a mixture of the two kinds of repeat.
        body, sample = self.sequence(0, self.random.choice(["", "", "?"]))
        start = self.random.choices(["", "^", r"\b", r"\B"], [20, 1, 3, 1])[0]
        end = self.random.choices(["", "$", r"\b", r"\B"], [20, 1, 3, 1])[0]
        flags = "".join(self.modifiers("i", "s"))
        return f"/{start}{body}{end}/{flags} {' '.join(modifiers)}", self.spelt(sample, modifiers)

    def sequence(self, depth, lazy):
        """It never matches the empty string, on which YARA's repeats can loop."""
        items, sample, count = [], "", self.random.randint(1, 2 if depth else 4)
        required = self.random.randrange(count)
        for index in range(count):
            kind = self.random.random()
            if kind < 0.2 and depth < 2:
                branches = [
                    self.sequence(depth + 1, lazy) for _ in range(self.random.randint(1, 3))
                ]
                item = f"({'|'.join(branch for branch, _ in branches)})"
                some = self.random.choice(branches)[1]
            elif kind < 0.55:
                classes = {".": "c", r"\w": "_", r"\d": "1", r"\s": " ", r"\W": " ", r"\S": "0"}
                classes |= {"[ab]": "b", "[^a]": "c", "[a-c0]": "0", "[Aa]": "A", r"[\dB]": "B"}
                item, some = self.random.choice(list(classes.items()))
            else:
                some = self.word(1)[:6]
                item = escaped(some)
            if self.random.random() < 0.35:
                repeats = ["+", "{2}", "{1,3}", "{2,}"] + ["*", "?", "{,9}"] * (index != required)
                repeat = self.random.choice(repeats)
                item += repeat + lazy
                some += "" if repeat == "?" else some if item[0] == "(" else some[-1]
            items.append(item)
            sample += some
        return "".join(items), sample


class Conditions:
    def __init__(self, random, strings, rules):
        self.random, self.strings, self.rules = random, strings, rules
        self.locals, self.in_string_loop = [], False

    def string(self):
        """A name without its `$`."""
        names = self.strings + [""] * (4 if self.in_string_loop else 0)
        return self.random.choice(names)

    def number(self, depth=0):
        pick = self.random.choice
        kind = self.random.randrange(5 if depth > 1 else 11)
        if kind < 2:
            return str(pick([0, 1, 2, 3, 5, 40, 97, 300]))
        if kind == 2:
            return pick(["filesize", "count", *self.locals, *self.locals])
        if kind < 5:
            return pick("##@") + self.string()
        inner = self.number(depth + 1)
        if kind == 5:
            return f"{pick(['int', 'uint'])}{pick([8, 16, 32])}{pick(['', 'be'])}({inner})"
        if kind == 6:
            return f"@{self.string()}[{inner}]"
        if kind == 7:
            return f"(#{self.string()} in {self.range()})"
        if kind == 8:
            return pick([f"(-{inner})", f"(~{inner})", f"math.max({inner}, 2)"])
        operator = pick(["+", "-", "*", "\\", "%", "&", "|", "^", "<<", ">>"])
        # With a variable on the right, no division by zero is refused at compile time.
        return f"({inner} {operator} {pick(['#' + self.string(), 'uint8(1)'])})"

    def range(self):
        first = self.random.choice(["0", "1", "10", "@" + self.string(), "filesize - 30"])
        last = self.random.choice(["12", "60", "filesize", "#" + self.string(), f"{first} + 9"])
        return f"({first}..{last})"

    def quantifier(self):
        return self.random.choice(["any", "all", "none", "1", "2", "0", "#" + self.string()])

    def truth(self, depth=0):
        pick = self.random.choice
        kind = self.random.randrange(10 if depth > 2 else 18)
        strings = pick(["them", "($s*)", f"(${pick(self.strings)}, ${pick(self.strings)})"])
        if kind < 2:
            return "$" + self.string()
        if kind == 2:
            offset = pick(["0", "@" + self.string(), f"@{self.string()} + {self.number(2)}"])
            return f"${self.string()} " + pick([f"at {offset}", f"in {self.range()}"])
        if kind < 5:
            return f"{self.number()} {pick(['==', '!=', '<', '<=', '>', '>='])} {self.number()}"
        if kind < 7:
            place = pick(["", "", "", " at 0", f" in {self.range()}"])
            return pick([f"{self.quantifier()} of {strings}{place}", f"50% of {strings}"])
        if kind == 7 and self.rules:
            rule = pick(self.rules)
            return pick([rule, rule, f"{self.quantifier()} of ({rule}, {pick(self.rules)})"])
        if kind < 10:
            return self.other()
        if kind < 14:
            operator = pick([" and ", " or "])
            return f"({operator.join(self.truth(depth + 1) for _ in range(pick([2, 2, 3])))})"
        if kind < 16:
            return f"{pick(['not', 'not', 'defined'])} ({self.truth(depth + 1)})"
        return self.loop(strings, depth)

    def other(self):
        pick = self.random.choice
        operators = ["contains", "icontains", "startswith", "istartswith", "endswith", "iendswith"]
        operators += ["iequals", "==", "!=", "<", ">="]
        some = self.number(2)
        return pick(
            [
                f'name {pick(operators)} "{pick(["", "Te", "tea", "Tea.PHP", ".php", "a.P"])}"',
                f"name matches /{pick(['^Te', 'php$', 'a..H', 'x|T'])}/{pick(['', 'i'])}",
                f"math.entropy({some}, 40) {pick(['<', '>'])} {pick(['2.55', '3.25'])}",
                f"{some} \\ 2.0 {pick(['<', '==', '>='])} ratio",
                f"hash.crc32({some}, 8) % 2 == 0",
                f'hash.md5(0, {some}) {pick(["contains", "<"])} "7a"',
                f"filesize {pick('<>')} 150",
                f"uint8(0) {pick(['==', '!='])} 0x61",
            ]
        )

    def loop(self, strings, depth):
        quantifier = self.quantifier()
        if not self.in_string_loop and self.random.random() < 0.5:
            self.in_string_loop = True
            body = self.truth(depth + 1)
            self.in_string_loop = False
            return f"for {quantifier} of {strings} : ({body})"
        over = self.random.choice(
            [self.range(), f"(1..#{self.string()})", f"(1, {self.number(2)})"]
        )
        self.locals.append(f"i{len(self.locals)}")
        body = self.truth(depth + 1)
        return f"for {quantifier} {self.locals.pop()} in {over} : ({body})"


EXTERNALS = {"name": "Tea.PHP", "count": 2, "ratio": 1.5}


def rules(random, count):
    """The text of some rules, and samples of their strings."""
    text, samples, names = ['import "math" import "hash"'], [], []
    for index in range(count):
        strings = {f"s{n}": Strings(random).any() for n in range(random.randint(1, 4))}
        samples += [sample for _, sample in strings.values()]
        condition = random.choice(
            ["any of them", *[Conditions(random, [*strings], names).truth()] * 4]
        )
        # YARA refuses a string that the condition does not name.
        condition = f"({condition}) or (false and any of them)"
        kind = random.choices(["", "private ", "global "], [40, 5, 1 if index < 3 else 0])[0]
        definitions = "\n".join(f"    ${name} = {it}" for name, (it, _) in strings.items())
        text.append(f"{kind}rule r{index} {{ strings:\n{definitions}\n  condition: {condition} }}")
        names.append(f"r{index}")
    return text, samples


def data(random, samples, spread=0):
    """`spread` is the most line ends between two samples."""
    parts = []
    for _ in range(random.choice([0, 1, 3, 10, 30])):
        noise = random.choice([LETTERS.encode(), BYTES, b" "])
        parts.append(random.choice(samples))
        parts.append(bytes(random.choices(noise, k=random.choice([0, 0, 1, 2, 8]))))
        parts.append(b"\n" * random.choice([0, random.randint(0, spread)]))
    return b"".join(parts)
