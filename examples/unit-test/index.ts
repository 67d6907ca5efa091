import { createShop } from "./shop";

export const { image, databaseUrl } = createShop();
