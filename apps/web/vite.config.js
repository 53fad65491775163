import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  base: "./",
  build: { outDir: "../../dist/web", emptyOutDir: true, chunkSizeWarningLimit: 900 },
});
