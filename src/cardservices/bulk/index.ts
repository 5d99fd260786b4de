export const BULK_SERVICES = [] as const;
