using System.CommandLine;
using EsosStream.Formats.Drafting;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Output;

namespace EsosStream.Commands;

/// <summary><c>esos init</c>: from a log to a fleet file that reads it.</summary>
internal sealed class InitCommand : Command
{
    private readonly Option<string> output = new("--output")
    {
        Description = "The fleet file to write, which must not exist yet. By default, standard output.",
        HelpName = "FILE",
    };

    public InitCommand()
        : base("init", "Look at a log, and write a commented fleet file that reads it.")
    {
        InputOptions.AddFilesTo(this);
        Add(output);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = InputOptions.Paths(parsed);
        string? target = parsed.GetValue(output);
        if (Path.Exists(target))
        {
            throw new InputException($"--output {Names.Quote(target)} must name a file that does not exist yet.");
        }

        var draft = FleetDraft.Of(paths, InputOptions.Settings(parsed), cancellation);
        await (
            target is null
                ? Console.Out.WriteAsync(draft.Text)
                : File.WriteAllTextAsync(target, draft.Text, cancellation)
        );
        IEnumerable<string> guesses = draft.Guesses.Select(guess => $"guessed: {Names.Printable(guess.Trim(), 300)}.");
        await Console.Error.WriteLineAsync(string.Join('\n', guesses));
        AccountTable.Show(draft.Account);
        string logs = string.Join(' ', paths.Select(path => Names.Printable(path, 300)));
        await Console.Error.WriteLineAsync(
            $"The draft reads {draft.Account.Records - draft.Account.Rejected:N0} of {draft.Account.Records:N0} records. "
                + $"{(target is null ? "Save it as fleets.yaml, check" : "Check")} its guesses, and run:\n"
                + $"  esos fit {logs} --fleets {Names.Printable(target ?? "fleets.yaml", 300)}"
        );
        return Cli.Done;
    }
}
