"""Seeded MJCF files that use every form of orientation, inertia, default and actuator."""

import math
import random
import struct

SIZES = {"sphere": 1, "capsule": 2, "cylinder": 2, "box": 3, "ellipsoid": 3}


class Writer:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.joints: list[str] = []
        self.bodies = 0
        self.half_turn = self.rng.choice((180.0, math.pi))

    def numbers(self, count: int, low: float = -1, high: float = 1) -> str:
        return " ".join(f"{self.rng.uniform(low, high):.5g}" for _ in range(count))

    def some(self, *attributes: str) -> str:
        return " ".join(attribute for attribute in attributes if self.rng.random() < 0.4)

    def turn(self) -> str:
        angles = [self.numbers(count, -self.half_turn, self.half_turn) for count in (1, 3)]
        forms = {"quat": self.numbers(4), "axisangle": f"{self.numbers(3)} {angles[0]}", "euler": angles[1]}
        forms |= {"xyaxes": self.numbers(6), "zaxis": self.rng.choice((self.numbers(3), "0 0 -1"))}
        return self.rng.choice(["", *(f'{name}="{value}"' for name, value in forms.items())])

    def pose(self) -> str:
        return f'pos="{self.numbers(3, -0.3, 0.3)}" {self.turn()}'

    def of_class(self, attribute: str = "class") -> str:
        return self.some(f'{attribute}="{self.rng.choice(("main", "outer", "inner", "other"))}"')

    def span(self, name: str, most: float) -> str:
        high = self.rng.uniform(0.2, 1) * most
        return f'{name}="{-high * self.rng.choice((1, 1, 1, 0.5)):.5g} {high:.5g}"'

    def joint_attributes(self) -> str:
        return self.some(
            f'type="{self.rng.choice(("hinge", "hinge", "slide"))}"',
            f'axis="{self.numbers(3)}"',
            f'pos="{self.numbers(3, -0.1, 0.1)}"',
            f'ref="{self.numbers(1, 0, 0.5)}"',
            self.span("range", self.half_turn),
            self.span("actuatorfrcrange", 90) + self.some(' actuatorfrclimited="false"'),
        )

    def actuator(self, target: str) -> str:
        kind = self.rng.choice(("motor", "motor", "position", "velocity", "general"))
        gain = f'gainprm="{self.numbers(1, 0.5, 3)}"' if kind == "general" else ""
        gear = f'gear="{self.rng.choice((2, -3, 25))}"'
        return f"<{kind} {target} {self.some(self.span('ctrlrange', 9), self.span('forcerange', 9), gear, gain)}/>"

    def geom(self) -> str:
        kind = self.rng.choice([*SIZES, "mesh", "mesh"])
        weight = self.some(f'mass="{self.numbers(1, 0.1, 3)}"', 'density="400"', f'group="{self.rng.randint(0, 4)}"')
        if kind == "mesh":
            shape = f'mesh="{self.rng.choice(("lump", "named", "cloud"))}" {self.pose()}'
        else:
            place = f'fromto="{self.numbers(6, -0.2, 0.2)}"' if kind != "sphere" and self.some("?") else self.pose()
            size = self.numbers(self.rng.randint(1, SIZES[kind]), 0.02, 0.1)
            shape = f'size="{size}" {place} ' + self.some('shellinertia="true"')
        return f'<geom type="{kind}" {shape} {weight} {self.of_class()}/>'

    def inertial(self) -> str:
        full = f'fullinertia="{self.numbers(3, 0.03, 0.04)} {self.numbers(3, -0.002, 0.002)}"'
        diagonal = f'diaginertia="{self.numbers(3, 0.03, 0.05)}" {self.turn()}'
        place = f'pos="{self.numbers(3, -0.1, 0.1)}" mass="{self.numbers(1, 0.2, 4)}"'
        return f"<inertial {place} {self.rng.choice((full, diagonal))}/>"

    def framed(self, text: str) -> str:
        if self.rng.random() < 0.2:
            return self.framed(f"<frame {self.pose()} {self.of_class('childclass')}>{text}</frame>")
        return text

    def body(self, depth: int, first: str = "") -> str:
        self.bodies += 1
        name, parts = f"b{self.bodies}", [first]
        for _ in range(0 if first else self.rng.choice((0, 1, 1, 1, 2, 3))):
            self.joints.append(f"j{len(self.joints)}")
            parts.append(self.framed(f'<joint name="{self.joints[-1]}" {self.joint_attributes()} {self.of_class()}/>'))
        parts += [self.framed(self.geom()) for _ in range(self.rng.randint(1, 3))]
        parts += [self.framed(self.inertial())] if self.rng.random() < 0.5 else []
        parts += [self.framed(self.body(depth - 1)) for _ in range(self.rng.randint(1, 2) if depth else 0)]
        parts += [f'<body name="{name}_marker" {self.pose()}/>'] if self.rng.random() < 0.2 else []
        return f'<body name="{name}" {self.pose()} {self.of_class("childclass")}>\n' + "\n".join(parts) + "</body>"

    def defaults(self, size: int = 0) -> str:
        geom = f'<geom size="{self.numbers(size or self.rng.randint(1, 3), 0.02, 0.1)}" {self.turn()}/>'
        return f"{geom}<joint {self.joint_attributes()}/>{self.actuator('')}"

    def lump(self) -> bytes:
        """A binary STL of a double pyramid, whose waist goes in and out."""
        radii = [self.rng.uniform(0.03, 0.12) for _ in range(8)]
        ring = [(r * math.cos(k * math.pi / 4), r * math.sin(k * math.pi / 4), 0.01 * k) for k, r in enumerate(radii)]
        faces = [(ring[k - 1], ring[k], (0.0, 0.0, 0.15)) for k in range(8)]
        faces += [(ring[k], ring[k - 1], (0.0, 0.0, -0.05)) for k in range(8)]
        records = (struct.pack("<12fH", 0, 0, 0, *a, *b, *c, 0) for a, b, c in faces)
        return bytes(80) + struct.pack("<I", len(faces)) + b"".join(records)


def files(seed: int) -> dict[str, bytes]:
    """The files by name, `scene.xml` among them."""
    w = Writer(seed)
    settings = w.some(
        f'eulerseq="{"".join(w.rng.choices("xyzXYZ", k=3))}"',
        f'inertiafromgeom="{w.rng.choice(("true", "auto"))}"',
        w.rng.choice(('settotalmass="40"', 'boundmass="0.5" boundinertia="0.002"', 'inertiagrouprange="0 3"')),
    )
    settings += ' angle="radian"' if w.half_turn < 4 else ""
    tree = w.framed(w.body(2, w.rng.choice(("<freejoint/>", '<joint type="free" range="0 0" pos="0 0 0"/>', ""))))
    classes = f'<default class="outer">{w.defaults()}<default class="inner">{w.defaults()}</default></default>'
    method = w.rng.choice(("legacy", "convex", "exact", "shell"))
    framing = w.some(f'scale="{w.rng.choice(("2 2 2", "1 -2 1.5"))}"', f'refpos="{w.numbers(3, 0, 0.1)}"')
    framing += " " + w.some(f'refquat="{w.numbers(4)}"')
    robot = f"""<mujoco><compiler meshdir="meshes" {settings}/>
<default>{w.defaults(3)}{classes}<default class="other">{w.defaults()}</default></default>
<asset><mesh file="lump.stl"/><mesh name="named" file="other.stl" inertia="{method}" {framing}/>
<mesh name="cloud" vertex="{w.numbers(60, -0.1, 0.1)}"/></asset>
<worldbody>{tree}</worldbody></mujoco>"""
    driven = [joint for joint in w.joints for _ in range(w.rng.choice((0, 1, 1, 1, 2)))]
    motors = "\n".join(w.actuator(f'joint="{joint}" {w.of_class()}') for joint in driven)
    scene = """<mujoco model="made"><include file="robot.xml"/><actuator><include file="parts/motors.xml"/></actuator>
<worldbody><geom type="plane" size="1 1 1"/><body pos="2 0 0"><geom size="0.1"/></body></worldbody></mujoco>"""
    texts = {"scene.xml": scene, "robot.xml": robot, "parts/motors.xml": f"<mujoco>{motors}</mujoco>"}
    # MuJoCo's cache confuses two assets of one file that differ only in `refpos` or `refquat`, so each has its own.
    meshes = {"meshes/lump.stl": w.lump(), "meshes/other.stl": w.lump()}
    return meshes | {name: text.encode() for name, text in texts.items()}
