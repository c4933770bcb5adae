using EsosStream.Commands;

return await Cli.RunAsync(args);
