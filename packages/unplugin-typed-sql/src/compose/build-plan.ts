import { type Diagnostic, type Location, refuse } from "../diagnostics/diagnostic.ts";
import { locate, sourceOf } from "../scan/module.ts";
import { isMember, propertyName, unwrap } from "../scan/syntax.ts";
import { subjectOf } from "../trace/evaluate.ts";
import { conditionOf } from "../trace/flow.ts";
import { type Env, type Held, leavesOf, type Site, soleLeaf, type Untraced } from "../trace/held.ts";
import { readVariable } from "../trace/variables.ts";
import { type Composer, labelOf, literalOf } from "./composer.ts";
import type { Directive } from "./directives.ts";
import { buildCall } from "./sql-calls.ts";
import {
  LIMITS,
  NOTHING,
  type Param,
  type Part,
  type Piece,
  type Plan,
  type Point,
  type Slot,
  type TemplatePiece,
  type Text,
  type Trail,
  type WritePiece,
} from "./plan.ts";
import { routesOf } from "./routes.ts";
import type { Segment } from "./template.ts";
import { notesFor } from "./trail.ts";

/** Where in a plan something is being built. */
export interface Place {
  readonly trail: Trail;
  readonly under: Point["under"];
  /** The site and scope of each fragment around it. */
  readonly around: readonly (readonly [Site, Env])[];
}

const NOT_A_FRAGMENT: Untraced = {
  why: "it is a fragment in some cases and a value in others",
  fix: "wrap the value in a fragment: sqlFragment`${value}`",
};
const UNKNOWN_ORIGIN: Untraced = {
  why: "it does not lead back to a sqlFragment template in the project",
  fix: "use fragments that are defined in the project, or a choice between some",
};

export function isFragmentHole(held: Held): boolean {
  return (
    leavesOf(held).some((leaf) => leaf.kind === "site" || (leaf.kind === "opaque" && leaf.untraced)) ||
    leavesOf(held).every((leaf) => leaf.kind === "constant" && leaf.nothing)
  );
}

export class PlanBuilder {
  readonly composer: Composer;
  readonly points: Point[] = [];
  readonly writes: WritePiece[] = [];
  private readonly directives = new Set<Directive>();
  private readonly problems: Diagnostic[] = [];
  private readonly breaks = new Set<Part>();
  private readonly keyKinds = new Map<string, Location>();
  private pieces = 0;
  private nextPosition = 0;

  constructor(composer: Composer) {
    this.composer = composer;
  }

  build(site: Site): Plan {
    const { tracer } = this.composer;
    const env = tracer.rootOf(site.module);
    tracer.refuel();
    const root = this.template(site, env, {
      trail: { site, outer: undefined, usedAt: undefined },
      under: undefined,
      around: [[site, env]],
    });
    if (this.points.some((point) => point.routes.length > 1)) {
      // Conditions that guard the whole query rule some combinations out.
      const at = locate(site.module, site.node);
      const routes = routesOf(
        conditionOf(site.node, undefined, env, tracer),
        (leaf) => (leaf.kind === "constant" && !leaf.value ? undefined : 0),
        at,
      );
      if (routes.length) this.points.push({ index: this.points.length, routes, at });
    }
    const statements: Part[][] = [[]];
    for (const part of root.parts) {
      if (this.breaks.has(part)) statements.push([]);
      statements.at(-1)!.push(part);
    }
    return {
      root,
      statements,
      points: this.points,
      writes: this.writes,
      directives: [...this.directives],
      problems: this.problems,
    };
  }

  fail(diagnostic: Diagnostic, { trail }: Place): never {
    return refuse({ ...diagnostic, notes: [...(diagnostic.notes ?? []), ...notesFor(trail)] });
  }

  untraceable({ why, fix, cycle }: Untraced, at: Location, place: Place): never {
    return this.fail(
      {
        code: cycle ? "cycle" : "untraceable",
        message: `the compiler cannot tell which SQL this holds: ${why}`,
        at,
        hint: fix,
      },
      place,
    );
  }

  point(held: Held, outcomeOf: (leaf: Held) => number | undefined, at: Location, { under }: Place): Point {
    const point = { index: this.points.length, routes: routesOf(held, outcomeOf, at), under, at };
    this.points.push(point);
    return point;
  }

  slot(held: Held, at: Location, place: Place): Slot {
    const live: Extract<Held, { kind: "site" }>[] = [];
    const hasSites = leavesOf(held).some((leaf) => leaf.kind === "site");
    const outcomeOf = (leaf: Held): number => {
      if (
        leaf.kind === "falsy" ||
        (leaf.kind === "constant" && (leaf.value == null || leaf.value === false || leaf.value === ""))
      )
        return NOTHING;
      if (leaf.kind !== "site") return this.untraceable(whyUntraced(leaf, hasSites), at, place);
      const index = live.findIndex(
        ({ site, env }) => site === leaf.site && (env === leaf.env || !dependsOnScope(site)),
      );
      return index < 0 ? live.push(leaf) - 1 : index;
    };
    const point = this.point(held, outcomeOf, at, place);
    if (!point.routes.length)
      this.untraceable(
        { why: "it is never a fragment", fix: "check the key, or assign the variable first" },
        at,
        place,
      );
    const isChoice = new Set(point.routes.map((route) => route.outcome)).size > 1;
    const pieces = live.map(({ site, env }, outcome) =>
      this.piece(site, env, at, isChoice ? { ...place, under: { point, outcome } } : place),
    );
    const leaves = leavesOf(held);
    const ruledOut = leaves.flatMap((leaf) =>
      leaf.kind === "site" && !live.some(({ site }) => site === leaf.site) ? leaf.site : [],
    );
    return {
      point,
      pieces,
      ruledOut,
      optional: leaves.some((leaf) => leaf.kind === "falsy" || leaf.kind === "constant"),
    };
  }

  private enter(site: Site, env: Env, at: Location, outer: Place): Place {
    const start = outer.around.findIndex(([each, scope]) => each === site && scope === env);
    if (start >= 0) {
      const names = [...outer.around.slice(start).map(([each]) => each), site].map(
        (each) => labelOf(each) ?? "a fragment",
      );
      this.fail(
        {
          code: "cycle",
          message: `fragments include each other in a cycle: ${names.join(" -> ")}`,
          at,
          hint: "break the cycle; for recursive SQL, use WITH RECURSIVE",
        },
        outer,
      );
    }
    if (outer.around.length > LIMITS.depth)
      refuse({
        code: "too-large",
        message: `fragments nest more than ${LIMITS.depth} deep`,
        at,
        hint: "put them side by side, or collect them with sql.and or sql.join",
      });
    if (++this.pieces > LIMITS.pieces) {
      const [root] = outer.around[0]!;
      refuse({
        code: "too-large",
        message: `this query inlines more than ${LIMITS.pieces} fragments`,
        at: locate(root.module, root.node),
        hint: "collect optional parts with sql.and or sql.join, rather than wrapping one fragment in the next",
      });
    }
    return {
      trail: { site, outer: outer.trail, usedAt: at },
      under: outer.under,
      around: [...outer.around, [site, env]],
    };
  }

  private piece(site: Site, env: Env, at: Location, outer: Place): Piece {
    const place = this.enter(site, env, at, outer);
    return site.kind === "query" || site.kind === "fragment"
      ? this.template(site, env, place)
      : buildCall(site, env, at, place, this);
  }

  private template(site: Site, env: Env, place: Place): TemplatePiece {
    const { segments, directives, problems } = this.composer.template(site);
    const { trail } = place;
    for (const directive of directives) this.directives.add(directive);
    for (const problem of problems) this.problems.push({ ...problem, notes: notesFor(trail) });

    const parts: Part[] = [];
    const spreads = new Map<number, { path: string; name: string }>();
    let lead = "";
    let afterBreak = false;
    for (const [position, segment] of segments.entries()) {
      if (segment.kind === "text") {
        parts.push(textOf(segment, lead, trail));
        if (afterBreak) this.breaks.add(parts.at(-1)!);
        afterBreak = false;
        continue;
      }
      if (segment.kind === "break") {
        const problem: Diagnostic = {
          code: "multiple-statements",
          message: "a template holds one statement, and a second starts here",
          at: segment.at,
          hint: "use one template each, with db.batch([…]) to run them together",
        };
        if (trail.outer) this.fail({ ...problem, code: "invalid-template" }, place);
        this.problems.push(problem);
        [lead, afterBreak] = ["", true];
        continue;
      }
      const inner =
        segment.kind === "spread"
          ? this.spread(segment, site, env, place, spreads)
          : [this.slotted(segment, site, env, place)];
      const [before, after] = [parts.pop() as Text, segments[position + 1] as Extract<Segment, { kind: "text" }>];
      const bare = segment.kind !== "spread" && segment.list === "bare" && inner[0]!.kind === "param";
      // Text must not run into the token beside it, as `-` and `-1` would.
      const touchesBefore = before.text ? !/[\s(,.[]$/.test(before.text) : position > 1;
      const padded = { ...before, text: before.text + (touchesBefore ? " " : "") + (bare ? "(" : "") };
      if (this.breaks.has(before)) this.breaks.add(padded);
      parts.push(padded, ...inner);
      lead = bare ? ")" : /^(?:[\s),.\]]|::|$)/.test(after.text) ? "" : " ";
    }
    return { kind: "template", site, trail, parts, spreads };
  }

  private spread(
    segment: Extract<Segment, { kind: "spread" }>,
    site: Site,
    env: Env,
    place: Place,
    spreads: Map<number, { path: string; name: string }>,
  ): Part[] {
    const { held, hole, exporter, name } = this.composer.spreadsOf(site).get(segment)!;
    if (hole === undefined) return this.plainText(held, segment.at, place);
    if (exporter) spreads.set(hole, { path: exporter.path, name });
    return [
      {
        kind: "hole",
        index: hole,
        slot: this.slot(exporter ? held : readVariable(name, site.node, env, this.composer.tracer), segment.at, place),
      },
    ];
  }

  private plainText(held: Held, at: Location, place: Place): Part[] {
    const flatten = (piece: Piece): Part[] =>
      (piece as TemplatePiece).parts.flatMap((part) => (part.kind === "hole" ? flatten(part.slot.pieces[0]!) : part));
    return flatten(this.slot(held, at, place).pieces[0]!);
  }

  private slotted(segment: Extract<Segment, { kind: "hole" | "open" }>, site: Site, env: Env, place: Place): Part {
    const { at } = segment;
    const base = { kind: "param", at, trail: place.trail, list: !!segment.list } as const;
    if (segment.kind === "open") {
      const key = this.openKey(segment.key, at, place);
      return {
        ...base,
        key,
        subject: `open ${key}`,
        label: typeof key === "string" ? `:${key}` : `argument ${key + 1}`,
      };
    }
    const held = this.composer.hole(site, segment.index, env);
    if (isFragmentHole(held)) return { kind: "hole", index: segment.index, slot: this.slot(held, at, place) };
    const leaf = soleLeaf(held);
    if (leaf?.kind === "array" && leaf.items.some(isFragmentHole))
      this.untraceable({ why: "it is an array of fragments", fix: "pass the array to sql.join" }, at, place);
    if (leaf?.kind === "function" || leaf?.kind === "tag")
      this.fail({ code: "untraceable", message: "this hole holds a function", at, hint: "call it" }, place);
    return { ...base, hole: segment.index, ...describeValue(held, site, segment.index) };
  }

  private openKey(given: string | number | undefined, at: Location, place: Place): string | number {
    const invalid = (message: string, hint: string): never =>
      this.fail({ code: "invalid-template", message, at, hint }, place);
    if (given === undefined && (place.under || place.around.some(([site]) => site.kind === "join"))) {
      invalid(
        "a ? in a fragment that is optional or repeated has no fixed position",
        "use a named placeholder such as :id, or ${value}",
      );
    }
    const key = given ?? this.nextPosition;
    if (typeof key === "number" && (key < 0 || key > 32_765))
      invalid("placeholders are numbered from 1 to 32,766", "renumber it");
    if (typeof key === "number") this.nextPosition = Math.max(this.nextPosition, key + 1);
    this.keyKinds.set(typeof key, at);
    return this.keyKinds.size > 1
      ? invalid("this query has both named and positional placeholders", "use one kind")
      : key;
  }
}

function dependsOnScope(site: Site): boolean {
  return (
    site.node.type !== "TaggedTemplateExpression" ||
    site.node.quasi.expressions.length > 0 ||
    site.node.quasi.quasis[0]!.value.raw.includes("...")
  );
}

function whyUntraced(leaf: Held, besideFragments: boolean): Untraced {
  if (leaf.kind === "opaque" && leaf.untraced) return leaf.untraced;
  if (leaf.kind === "opaque" && leaf.from)
    return {
      why: `it is imported from "${leaf.from}", which is not source code that the compiler can find`,
      fix: "check the import's path and name",
    };
  if (leaf.kind === "constant")
    return typeof leaf.value === "string"
      ? { why: "it is a string, and only fragments become SQL", fix: "write the text as sqlFragment`…`" }
      : NOT_A_FRAGMENT;
  return besideFragments
    ? {
        ...NOT_A_FRAGMENT,
        why: `${leaf.kind === "opaque" ? `\`${leaf.label}\`` : "one of its cases"} does not lead back to a sqlFragment template, while the others do`,
      }
    : UNKNOWN_ORIGIN;
}

function textOf({ text, locate: find }: Extract<Segment, { kind: "text" }>, lead: string, trail: Trail): Text {
  return {
    kind: "text",
    text: lead + text,
    trail,
    locate: (start, end) => find(Math.max(0, start - lead.length), Math.max(0, end - lead.length)),
  };
}

function describeValue(held: Held, site: Site, index: number): Pick<Param, "subject" | "label" | "doubt"> {
  const node = unwrap(literalOf(site).expressions[index]!);
  const name = node.type === "Identifier" ? node.name : isMember(node) ? propertyName(node) : undefined;
  const leaf = soleLeaf(held);
  const unread =
    leaf?.kind === "opaque" && leaf.from
      ? `; it is imported from "${leaf.from}", which is not source code that the compiler can find`
      : "";
  return {
    subject: held.kind === "constant" && !held.variable ? undefined : subjectOf(held),
    label: name ?? `value ${index + 1}`,
    doubt: `\`${sourceOf(site.module, node).replace(/\s+/g, " ").slice(0, 40)}\` does not lead back to a sqlFragment template, so it is bound as a value${unread}`,
  };
}
