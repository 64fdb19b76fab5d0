/** One tab of the panel. */
export interface View {
  readonly element: HTMLElement;
  /** Called each time that the view is put on the page. */
  activate?(): void;
  focus(): void;
  /** Whether the view used the key. */
  handleKey?(key: string): boolean;
}
