export const LONGEST_NAME = 200;
/** Unless the user asks for another number. */
export const RUNS = 20;
