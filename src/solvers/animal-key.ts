/** The table in each exported folder that gives the animal for each code. */
export const ANIMAL_KEY = "animals.csv";
export const ANIMAL_KEY_HEADER = ["code", "animal"];
