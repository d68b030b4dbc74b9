declare module '*.lay' {}
