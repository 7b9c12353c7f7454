// Keeps text from the user's files from being read as the markup that VS Code allows in labels.

/** Code lenses and quick picks draw `$(name)` as an icon. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\([A-Za-z0-9-]+(~[A-Za-z]+)?\)/g, "\\$&");
}

/** Notifications draw `[text](command:name)` as a link, and have no escape but an invisible gap. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}
