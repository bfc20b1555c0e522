// Elaborates a design: its instances at every level, with their parameters, and what is connected to what.

import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { checkNesting } from '../xml/layout';
import { addTo } from '../xml/lists';
import { refusal, type Problems } from '../xml/problems';
import type { IpxactDocument } from './document';
import { interfacesOf, type BusInterface } from './interfaces';
import type { Library } from './library';
import { Scope } from './scope';

const MAX_INSTANCES = 10_000;

export interface Instance {
  /** Empty for the top. */
  readonly path: readonly string[];
  readonly scope: Scope;
  readonly interfaces: ReadonlyMap<string, BusInterface>;
}

/** One bus interface of one instance. */
export interface Port {
  readonly instance: Instance;
  readonly bus: BusInterface;
}

const keyOf = (path: readonly string[], bus = ''): string => [...path, bus].join('\n');

export class Hierarchy {
  readonly instances: Instance[] = [];
  private readonly ports = new Map<string, Port>();
  private readonly links = new Map<string, string[]>();
  private readonly exported = new Set<string>();
  private readonly unusedParameters: Set<string>;
  private readonly open: IpxactDocument[] = [];

  /** A key of `parameters` is a name or id, after the path of its instance if it is not the top's. */
  constructor(
    private readonly library: Library,
    private readonly problems: Problems,
    private readonly parameters: Readonly<Record<string, string>>,
  ) {
    this.unusedParameters = new Set(Object.keys(parameters));
  }

  *elaborate(top: IpxactDocument): Task<void> {
    const scope = this.withParameters(new Scope(top, this.problems), []);
    if (top.root.name === 'component') yield* this.addComponent(scope, []);
    else yield* this.addDesign(scope, []);
    for (const key of this.unusedParameters) scope.set(key, this.parameters[key] ?? '');
  }

  /** A mistake in the condition counts as absence. */
  isPresent(element: XmlElement, scope: Scope): boolean {
    return this.problems.attempt(element, () => scope.isPresent(element)) ?? false;
  }

  /** Everything on the same net, through any number of levels. */
  peersOf(port: Port): Port[] {
    return this.netOf(port)
      .slice(1)
      .flatMap((key) => this.ports.get(key) ?? []);
  }

  /** It only passes a bus on to the design inside its instance. */
  isBoundary({ instance, bus }: Port): boolean {
    return this.exported.has(keyOf(instance.path, bus.name));
  }

  /** Whether a bus from outside the top design can come to it. */
  isExposed(port: Port): boolean {
    return this.netOf(port).some((key) => !key.includes('\n'));
  }

  private netOf({ instance, bus }: Port): string[] {
    const net = new Set([keyOf(instance.path, bus.name)]);
    for (const key of net) for (const other of this.links.get(key) ?? []) net.add(other);
    return [...net];
  }

  private withParameters(scope: Scope, path: readonly string[]): Scope {
    const prefix = path.map((name) => `${name}.`).join('');
    for (const key of this.unusedParameters) {
      const name = key.slice(prefix.length);
      if (!key.startsWith(prefix) || (name.includes('.') && !scope.document.parameter(name))) continue;
      scope.set(name, this.parameters[key] ?? '');
      this.unusedParameters.delete(key);
    }
    return scope;
  }

  private *addComponent(scope: Scope, path: readonly string[], viewName?: string): Task<void> {
    const { root } = scope.document;
    if (this.instances.length >= MAX_INSTANCES) {
      throw refusal(
        root,
        `The design has more than the limit of ${MAX_INSTANCES} instances. Open a part of it.`,
      );
    }
    const instance = {
      path,
      scope,
      interfaces: interfacesOf(scope, (element) => this.isPresent(element, scope)),
    };
    this.instances.push(instance);
    for (const bus of instance.interfaces.values()) this.ports.set(keyOf(path, bus.name), { instance, bus });
    yield { label: 'Elaborating the design', done: this.instances.length, total: 0 };
    // A component that is opened by itself and describes its own registers needs no library.
    if (!path.length && root.child('memoryMaps')?.descendants('addressBlock').length) return;
    const views = root.all('model', 'views', 'view').filter((view) => this.isPresent(view, scope));
    const named = views.filter((view) => view.textOf('name') === viewName);
    for (const view of named.length ? named : views) {
      const reference = (kind: string): XmlElement | undefined =>
        scope.document
          .named(`${kind}Instantiation`, view.textOf(`${kind}InstantiationRef`) ?? '')[0]
          ?.child(`${kind}Ref`);
      const configuration = yield* this.scopeFor(
        reference('designConfiguration') ?? view.child('hierarchyRef'),
        scope,
      );
      const design = yield* this.scopeFor(reference('design'), scope);
      const inner = design ?? configuration;
      if (inner) return yield* this.addDesign(inner, path, configuration);
    }
  }

  private *scopeFor(reference: XmlElement | undefined, outer: Scope): Task<Scope | undefined> {
    const document = reference && (yield* this.library.need(reference));
    return document && new Scope(document, this.problems).configure(reference, outer);
  }

  private *addDesign(given: Scope, path: readonly string[], configuration?: Scope): Task<void> {
    const isConfiguration = given.document.root.name === 'designConfiguration';
    const scope = isConfiguration
      ? yield* this.scopeFor(given.document.root.child('designRef'), given)
      : given;
    if (!scope) return;
    const { root, name } = scope.document;
    if (this.open.includes(scope.document))
      throw refusal(root, `The design "${name}" holds itself, in a cycle. Remove the instance that does.`);
    checkNesting(this.open.push(scope.document), root);
    const views = (isConfiguration ? given : configuration)?.document.root.all('viewConfiguration') ?? [];
    for (const element of root.all('componentInstances', 'componentInstance')) {
      if (!this.isPresent(element, scope)) continue;
      const instanceName = element.textOf('instanceName') ?? '';
      const component = (yield* this.scopeFor(element.child('componentRef'), scope))?.configure(
        element,
        scope,
      );
      const view = views.find((one) => one.textOf('instanceName') === instanceName);
      const viewName = view?.child('view')?.attribute('viewRef') ?? view?.textOf('viewName');
      const inner = [...path, instanceName];
      if (component) yield* this.addComponent(this.withParameters(component, inner), inner, viewName);
    }
    this.open.pop();
    this.connect(scope, path);
  }

  private connect(design: Scope, path: readonly string[]): void {
    const { root } = design.document;
    const outside = (bus: string | undefined): string => {
      this.exported.add(keyOf(path, bus));
      return keyOf(path, bus);
    };
    const keysIn = (connection: XmlElement): string[] =>
      connection.children
        .filter((end) => end.attribute('busRef') && this.isPresent(end, design))
        .map((end) => {
          const instance = end.attribute('componentInstanceRef') ?? end.attribute('componentRef');
          return instance === undefined
            ? outside(end.attribute('busRef'))
            : keyOf([...path, instance], end.attribute('busRef'));
        });
    const nets = [
      ...root
        .all('interconnections', 'interconnection')
        .filter((one) => this.isPresent(one, design))
        .map(keysIn),
      ...root
        .all('hierConnections', 'hierConnection')
        .map((one) => [outside(one.attribute('interfaceRef')), ...keysIn(one)]),
    ];
    for (const [first = '', ...others] of nets) {
      for (const other of others) {
        addTo(this.links, first, other);
        addTo(this.links, other, first);
      }
    }
  }
}
