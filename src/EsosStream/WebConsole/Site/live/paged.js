import { busyBar, pager, redraw } from "../shared/widgets.js";
import { Resource } from "./api.js";

/** One page at a time of a list that the service cuts into pages. */
export class Paged extends Resource {
  #cursors = [];
  #before;

  /** `readPage({ limit, cursor }, signal)` gives { items, next }. */
  constructor(label, limit, readPage) {
    super(async (signal) => {
      for (;;) {
        const page = await readPage({ limit, cursor: this.#cursors.at(-1) }, signal);
        // The list may have shrunk away from under a later page.
        if (page.items.length > 0 || this.#cursors.length === 0) {
          return { ...page, cursors: this.#cursors };
        }
        this.#cursors = this.#cursors.slice(0, -1);
      }
    });
    Object.assign(this, { label, limit });
  }

  restart() {
    this.#turnTo([]);
  }

  #turnTo(cursors) {
    this.#cursors = cursors;
    this.#before = this.data;
    this.reload();
    redraw();
  }

  show(view) {
    const turning = this.data !== undefined && this.data === this.#before && !this.error;
    return [super.show(view), turning && busyBar(`Loading ${this.label}`)];
  }

  pager(total) {
    const { items, next, cursors } = this.data;
    return pager(this.label, {
      first: cursors.length * this.limit,
      shown: items.length,
      total,
      previous: cursors.length > 0 && (() => this.#turnTo(cursors.slice(0, -1))),
      next: next != null && (() => this.#turnTo([...cursors, next])),
    });
  }
}

/**
 * One page of several lists that each fall by `rank`, as if they were one. Its cursor holds, for each list, the cursor
 * of the page it has got to and how much of that page is used, so a deep page costs at most two reads a list.
 */
export async function merged(lists, rank, { limit, cursor }, readPage) {
  async function sourceOf(list) {
    const { at, used = 0 } = cursor?.get(list) ?? {};
    const page = await readPage(list, { limit, cursor: at });
    const following =
      used > 0 && page.next != null ? await readPage(list, { limit, cursor: page.next }) : { ...page, items: [] };
    return { list, at, used, page, items: [...page.items, ...following.items], more: following.next != null };
  }

  const sources = await Promise.all(lists.map(sourceOf));
  const items = [];
  const unread = () => sources.filter((source) => source.used < source.items.length);
  const head = (source) => source.items[source.used];
  while (items.length < limit && unread().length > 0) {
    const first = unread().reduce((best, source) => (rank(head(source)) > rank(head(best)) ? source : best));
    items.push(head(first));
    first.used++;
  }

  const positions = new Map(
    sources.map(({ list, at, used, page }) => [
      list,
      used >= page.items.length && page.next != null ? { at: page.next, used: used - page.items.length } : { at, used },
    ]),
  );
  return { items, next: unread().length > 0 || sources.some((source) => source.more) ? positions : null };
}
