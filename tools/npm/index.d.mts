export * from 'sass-host'
