using System.CommandLine;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>The <c>esos</c> command, and the one place where errors become exit codes.</summary>
internal static class Cli
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongInput = 2;

    public static RootCommand Commands() =>
        new("EsosStream: failure risk of redundant equipment whose components share a load.")
        {
            new Serve.ServeCommand(),
            new Demo.DemoCommand(),
            new InitCommand(),
            new Fit.FitCommand(),
            new WhatIfCommand(),
            new Report.ReportCommand(),
            new Import.ImportCommand(),
            new CheckCommand(),
            new Simulate.SimulateCommand(),
            new Study.StudyCommand(),
            new Backtest.BacktestCommand(),
            new Housekeeping.VerifyCommand(),
            new Housekeeping.ExportCommand(),
            new Housekeeping.RejectedCommand(),
        };

    public static async Task<int> RunAsync(string[] args)
    {
        RootCommand root = Commands();
        ParserConfiguration plain = new() { ResponseFileTokenReplacer = null };
        ParseResult parsed = root.Parse(args, plain);
        if (parsed.Errors.Count > 0)
        {
            await root.Parse(Secrets.HideStray(args, parsed.UnmatchedTokens), plain)
                .InvokeAsync(new InvocationConfiguration { Output = Console.Error });
            return WrongInput;
        }

        try
        {
            return await parsed.InvokeAsync(
                new InvocationConfiguration
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = TimeSpan.FromSeconds(9),
                }
            );
        }
        catch (InputException wrong)
        {
            await Console.Error.WriteLineAsync($"esos: {wrong.Message}");
            return WrongInput;
        }
        catch (Exception failure) when (failure is FailureException or IOException or UnauthorizedAccessException)
        {
            await Console.Error.WriteLineAsync($"esos: {failure.Message}");
            return Failed;
        }
        catch (OperationCanceledException)
        {
            await Console.Error.WriteLineAsync("esos: stopped before the work was done.");
            return Failed;
        }
    }
}
