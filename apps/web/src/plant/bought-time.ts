import type { OfferView } from "#twin/views/overtime";

export function isBought({ status }: OfferView): boolean {
  return status === "planned" || status === "fixed";
}

/** The offers after a plan. It does not list what was over when it was made. */
export function offersAfter(
  offers: readonly OfferView[],
  { overtime, at, frozenUntil }: { overtime?: string[]; at: number; frozenUntil: number },
): OfferView[] {
  return offers.map((offer) => {
    if (!overtime || offer.to <= at) return offer;
    if (!overtime.includes(offer.id)) return { ...offer, status: offer.from < at ? "lapsed" : "offered" };
    return { ...offer, status: offer.status === "fixed" || offer.from < frozenUntil ? "fixed" : "planned" };
  });
}

export function changesPurchases(offers: readonly OfferView[], plan: Parameters<typeof offersAfter>[1]): boolean {
  return offersAfter(offers, plan).some((offer, at) => isBought(offer) !== isBought(offers[at]));
}
