// The robot as it is, and see-through as it should be.
import * as THREE from "three";
import { PALETTE } from "../palette.ts";
import type { BodyPose, Frame, Model } from "../protocol.ts";
import { refine } from "./mesh.ts";
import { type Part, simpleParts } from "./simple.ts";

export class RobotView extends THREE.Group {
  private readonly actual: THREE.Group[];
  private readonly desired: THREE.Group[];
  private readonly ghost = new THREE.MeshBasicMaterial({ color: PALETTE.preview, transparent: true, opacity: 0.16, depthWrite: false, depthFunc: THREE.LessDepth });
  private readonly parts: { part: Part; mesh: THREE.Mesh<THREE.BufferGeometry, THREE.MeshPhongMaterial> }[] = [];

  constructor(private readonly model: Model) {
    super();
    [this.actual, this.desired] = [model.bodies.map(() => new THREE.Group()), model.bodies.map(() => new THREE.Group())];
    this.add(...this.actual, ...this.desired);
    simpleParts(model).forEach((part) => this.mount(part));
  }

  /** Fetches the visuals of the robot's URDF. */
  async load(): Promise<void> {
    const fetchOne = async ({ body, color }: Model["visuals"][number], index: number): Promise<void> => {
      const response = await fetch(`mesh/${index}${location.search}`);
      if (!response.ok) throw new Error(`A mesh could not be fetched: ${response.statusText}`);
      const geometry = await refine(new Float32Array(await response.arrayBuffer()));
      // Black would vanish against the backdrop.
      const [red, green, blue] = (color ?? [0.8, 0.82, 0.86]).map((share) => Math.min(1, 0.15 + share)) as [number, number, number];
      const tint = new THREE.Color().setRGB(red, green, blue, THREE.SRGBColorSpace);
      this.mount({ body, geometry, color: tint });
    };
    await Promise.all(this.model.visuals.map(fetchOne));
  }

  show(frame: Frame): void {
    pose(this.actual, frame.bodies);
    pose(this.desired, frame.desired_bodies);
    for (const { part, mesh } of this.parts) {
      mesh.material.emissive.set(frame.saturated_bodies.includes(part.body) ? "#8a3c00" : "#000000");
      if (part.finger) mesh.position.copy(part.finger.opening).multiplyScalar(frame.hands[part.finger.hand].closed ? 0 : 1);
    }
  }

  private mount(part: Part): void {
    const mesh = new THREE.Mesh(part.geometry, new THREE.MeshPhongMaterial({ color: part.color, shininess: 45, specular: "#30343a" }));
    mesh.castShadow = true;
    this.parts.push({ part, mesh });
    this.actual[part.body]?.add(mesh);
    this.desired[part.body]?.add(new THREE.Mesh(part.geometry, this.ghost));
  }
}

function pose(bodies: THREE.Group[], poses: BodyPose[] | null): void {
  bodies.forEach((body, index) => {
    const numbers = poses?.[index];
    body.visible = numbers !== undefined;
    if (!numbers) return;
    body.position.fromArray(numbers);
    body.quaternion.fromArray(numbers, 3).normalize();
  });
}
