// ESLint's recommended rules, for both pages and the package. `L` is Leaflet.
module.exports = [
    require("@eslint/js").configs.recommended,
    {
        languageOptions: {globals: {...require("globals").browser, L: "readonly"}},
        rules: {"no-unused-vars": ["error", {ignoreRestSiblings: true}]},
    },
];
