"""Seeded xacro files, written to touch every corner of the language. Each result ends up in a joint's name."""

import random
from collections.abc import Callable
from xml.sax.saxutils import quoteattr

OPENING = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">'
NUMBERS = ("a", "b", "c", "d")
WORDS = ("s", "t")
LITERALS = ("2", "-3", "0.5", "-2.7", "1e-3", "007", " 4 ", "'3'", "true", "False", "+.5", "5.", "1e16", "12")
TEXTS = ("left", "right_arm", "'a b'", "1_000", "Yes", "a,b;c", "x$y", "$${a}", "''", "é &amp;", "TRUE", "0x10")
SCALARS = (
    *("yes", "No", "on", "OFF", "y", "~", "", "010", "09", "0x1F", "0b11", "1_000", "1e3", "1.0e3", "1.0e+3", "-.5"),
    *(".5", "+1.", "'7'", '"no"', "-.inf", "!degrees 90", "!millimeters 25", "!radians pi/2", "[1, 2.0, b]", "0o7"),
    *("{k: 1, j: [2]}", "!!str 5", "!!float 5", "1.2.3", "-0", "null", "a b"),
)
NUMBER_FORMS = (
    *("N + N", "N - N", "N * N", "N / P", "N // P", "N % P", "N % -P", "N // -P", "-N", "(N)", "(N)", "-N**2", "P**-I"),
    *("2**I**2", "int(N)", "float(N)", "round(N)", "round(N, I)", "round(N, -1)", "min(N, N)", "max([N, N, N])"),
    *("python.abs(N)", "fabs(N)", "floor(N)", "math.ceil(N)", "sqrt(P)", "sin(N)", "cos(N)", "atan2(N, N)", "log(P)"),
    *("radians(N)", "degrees(N)", "pow(P, I)", "fmod(N, P)", "copysign(N, N)", "(N if B else N)", "(N or N)"),
    *("(N and N)", "(B)", "len(S)", "len(L)", "L[-1]", "L[0]", "python.sum(L)", "python.divmod(N, P)[1]", "(I << I)"),
    *("(I & 3 | I ^ 1)", "~I", "S.find('t')", "float(str(N))", "dict(k=N, j=N)['j']", "(lambda q: q * N)(N)"),
    *("max(L, key=lambda q: -q)", "cfg.size", "cfg['inner'].list[I % 2]", "cfg.get('absent', N)", "(N)*pi/180"),
)
TRUTH_FORMS = (
    *("N < N", "N <= N < N", "N == N", "N != N > N", "not B", "B and B", "B or B", "(B)", "S == S", "S < S", "S in S"),
    *("N in L", "S not in ['left', S]", "bool(N)", "bool(S)", "S.startswith(('l', 'r'))", "L == L", "L < L"),
    *("python.any(q > N for q in L)", "N is None", "python.isinstance(N, int)", "'size' in cfg", "N == S"),
)
STRING_FORMS = (
    *("(S + S)", "(S * I)", "str(N)", "str(B)", "str(L)", "S.upper()", "S.replace('t', S)", "S[::-1]", "S[I:]"),
    *("S[:-I]", "S.strip()", "S.title()", "S.zfill(6)", "'_'.join([S, S])", "S.split('_')[-1]", "(S if B else S)"),
    *("('%d|%5.2f|%s' % (N, N, S))", "('%g %e %-4s|%03d' % (N, N, S, I))", "str((N, S))", "python.repr(S)"),
    *("form.format(N, I, k=S)", "str(xacro.tokenize(S))", "str(cfg.inner)", "str(cfg.odd)", "'x' 'y'"),
)
LIST_FORMS = (
    *("[N, N]", "[N, N, N]", "(L + L)", "(L * 2)", "L[::-1]", "L[-2:]", "sorted(L)", "list(range(1, I + 2))"),
    *("[q * N for q in L]", "list(map(float, L))", "python.sorted(L, reverse=True)"),
    *("[q + r for q, r in python.zip(L, L)]", "[q for q in L + [1] if q > 0]"),
)


class Writer:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.count = 0

    def expression(self, kind: str, depth: int = 3, names: tuple[str, ...] = NUMBERS) -> str:
        """Capitals stand for a number, a positive number, a small whole number, a truth value, a string and a list."""
        pick = self.rng.choice
        leaves = {
            "N": (*names, *names, "1", "-4", "7", "2.5", "0.1", "1e-5", "3.", ".25", "1_0", "0x1f", "pi", "-1.5"),
            "P": ("2", "3", "0.3", "1.5", "4"),
            "I": ("0", "1", "2", "3"),
            "B": ("True", "False", "1 < 2"),
            "S": ("'left'", '"it\'s"', "''", "'a_t b'", "'3'", "str(s)", "str(t)"),
            "L": ("[1, 2]", "[0.5, -3, 2]"),
        }
        forms = {"N": NUMBER_FORMS, "B": TRUTH_FORMS, "S": STRING_FORMS, "L": LIST_FORMS}
        if kind not in forms or depth == 0 or self.rng.random() < 0.2:
            return pick(leaves[kind])
        form = pick(forms[kind])
        slots = [c in leaves and not form[at + 1 : at + 2].isalpha() for at, c in enumerate(form)]
        return "".join(self.expression(c, depth - 1, names) if s else c for c, s in zip(form, slots, strict=True))

    def value(self, name: str) -> str:
        """A number refers only to those before it, so that few definitions are circular."""
        if name in WORDS:
            return self.rng.choice((*TEXTS, "${a}_${b}", "$(arg side)", "${'%s' % a}"))
        code = self.expression("N", 2, NUMBERS[: NUMBERS.index(name)]).replace("str(s)", "'s'").replace("str(t)", "'t'")
        return self.rng.choice((self.rng.choice(LITERALS), f"${{{code}}}", f"${{{code}}}", "$(arg n)", "${$(arg n)*2}"))

    def result(self, _: int = 0) -> str:
        kinds = self.rng.choices("NNNBSSL", k=self.rng.randint(1, 2))
        parts = [f"${{{self.expression(kind)}}}" for kind in kinds]
        parts += self.rng.choice(([], [], ["${s}"], ["$$(x) $"], ["$(eval n * 2)"], ["$(optenv UNSET_NAME u v)"]))
        return f"<xacro:show v={quoteattr('<' + ' '.join(parts) + '>')}/>"

    def assignment(self, _: int = 0) -> str:
        name = self.rng.choice(NUMBERS + WORDS)
        extra = self.rng.choice(("", "", "", 'lazy_eval="false"', 'scope="parent"', 'scope="global"'))
        key = self.rng.choice(("value", "value", "value", "default"))
        return f'<xacro:property name="{name}" {key}={quoteattr(self.value(name))} {extra}/>'

    def condition(self, depth: int) -> str:
        test = self.rng.choice((f"${{{self.expression('B')}}}", f"${{{self.expression('N')}}}", "$(arg on)", "0.0"))
        tag = self.rng.choice(("if", "unless"))
        return f"<xacro:{tag} value={quoteattr(test)}>{self.statements(depth - 1)}</xacro:{tag}>"

    def macro(self, depth: int) -> str:
        """Defines one, and calls it."""
        self.count += 1
        name, names = f"m{self.count}", self.rng.sample(NUMBERS + WORDS, self.rng.randint(0, 3))
        endings = ("", ":=^", ":=^|3", ":=1.5", ":=${a * 2}", "=-1", " := 2", ":=$(arg n)")
        params = [n + self.rng.choice(endings if n in NUMBERS else ("", ":='p q'", ":=''", ":=^")) for n in names]
        stars = self.rng.choice(("", "", "*", "**"))
        body = self.statements(depth - 1) + (f'<xacro:insert_block name="k{name}"/>' if stars else "")
        given = [n for n, param in zip(names, params, strict=True) if n == param or self.rng.random() < 0.3]
        attributes = " ".join(f"{n}={quoteattr(self.value(n))}" for n in given)
        block = f"<group>{self.statements(0)}</group>" if stars else ""
        tag, more = self.rng.choice(((name, ""), (name, ""), ("call", f"macro=\"${{'m' + '{self.count}'}}\"")))
        listed = quoteattr(" ".join([*params, *([f"{stars}k{name}"] if stars else [])]))
        definition = f'<xacro:macro name="{name}" params={listed}>{body}</xacro:macro>'
        return f"{definition}\n<xacro:{tag} {more} {attributes}>{block}</xacro:{tag}>"

    def other(self, _: int = 0) -> str:
        return self.rng.choice(
            (
                f'<xacro:property name="k2">{self.assignment()}</xacro:property><xacro:insert_block name="k2"/>',
                '<xacro:include filename="parts/more.xacro" ns="p"/><xacro:p.set/><xacro:show v="${p.a} ${p.b}"/>',
                '<xacro:include filename="parts/m*.xacro"/><xacro:set/>',
                '<xacro:include filename="absent.xacro" optional="true"/>',
                '<xacro:property name="l" value="${[a, b]}"/><xacro:show v="${l.pop(0)} ${l}"/>',
                '<xacro:show v="${cfg.inner.list.pop()} ${cfg.inner.list} ${cfg.merged} ${[cfg.odd]}"/>',
                '<xacro:property name="z" value="1"/><xacro:property name="z" remove="true"/>'
                '<xacro:property name="z" default="2"/><xacro:show v="${z}"/>',
                "<gazebo>${c}</gazebo>",
            )
        )

    def statements(self, depth: int) -> str:
        kinds: list[Callable[[int], str]] = [self.result, self.result, self.assignment, self.assignment, self.other]
        kinds += [self.condition, self.macro, self.macro] if depth > 0 else []
        return "\n".join(self.rng.choice(kinds)(depth) for _ in range(self.rng.randint(1, 4)))


SHOW = """<xacro:property name="shown" value="0"/>
<xacro:macro name="show" params="v">
  <xacro:property name="shown" value="${shown + 1}" scope="global"/>
  <xacro:element xacro:name="${'li' + 'nk'}"><xacro:attribute name="name" value="l${shown}"/></xacro:element>
  <joint name="${shown}: ${v}." type="continuous"><parent link="base"/><child link="l${shown}"/></joint>
</xacro:macro>"""


def files(seed: int) -> tuple[dict[str, str], dict[str, str]]:
    """The files by name, `robot.xacro` among them, and the arguments to give."""
    writer = Writer(seed)
    pick = writer.rng.choice
    head = [
        '<xacro:arg name="n" default="3"/><xacro:arg name="side" default="left"/><xacro:arg name="on" default="true"/>',
        '<xacro:property name="cfg" value="${xacro.load_yaml(\'config.yaml\')}" lazy_eval="false"/>',
        '<xacro:property name="form" value="{0:.3f} {1:03d} {{k}} {k}"/>',
        *(f'<xacro:property name="{name}" value={quoteattr(writer.value(name))}/>' for name in NUMBERS + WORDS),
        f'<link name="base"><inertial><mass value="${{1 + fabs({writer.expression("P")} * a) % 9}}"/></inertial></link>',
    ]
    top = "\n".join([OPENING, *head, SHOW, writer.statements(2), writer.result(), "</robot>"])
    setter = f'<xacro:macro name="set">{writer.assignment()}</xacro:macro>'
    config = f"size: {pick(('2', '0.75', '!degrees 45'))}\nodd: {pick(SCALARS)}\n"
    config += (
        f"inner: &i\n  list: [3, 1.5]\n  {pick(('k', 'on', '1'))}: {pick(SCALARS)}\nmerged:\n  list: 0\n  <<: *i\n"
    )
    texts = {"robot.xacro": top, "parts/more.xacro": f"{OPENING}{writer.assignment()}{setter}</robot>"}
    arguments = pick(({}, {"n": "-2.5"}, {"side": "right", "on": "False"}, {"n": "10", "on": "0"}))
    return {**texts, "config.yaml": config}, arguments
