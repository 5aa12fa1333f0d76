// A study's settings in an address's fragment, which browsers never send to a server.

/**
 * @param {URL | string} page
 * @param {string} study
 */
export function linkTo(page, study) {
  return `${String(page).split("#")[0]}#${new URLSearchParams({ study })}`;
}

export const fragment = () => new URLSearchParams(location.hash.slice(1));

export const READY = "tracktree: ready for files";
