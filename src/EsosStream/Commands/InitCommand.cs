using System.CommandLine;
using EsosStream.Formats.Drafting;
using EsosStream.Formats.Fleets;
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
        : base(
            "init",
            "Look at a log or an asset list, and write a commented fleet file that reads it. In a terminal, it asks what the file cannot tell."
        )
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

        string folder = Path.GetDirectoryName(target) is [_, ..] parent ? parent : ".";
        bool isAttended = !Console.IsInputRedirected && !Console.IsErrorRedirected;
        FleetDraft draft = await Task.Run(
                () =>
                    FleetDraft.Of(
                        paths,
                        InputOptions.Settings(parsed),
                        folder,
                        isAttended ? Prompt : _ => null,
                        cancellation
                    ),
                cancellation
            )
            .WaitAsync(cancellation);
        await (
            target is null
                ? Console.Out.WriteAsync(draft.Text)
                : File.WriteAllTextAsync(target, draft.Text, cancellation)
        );
        AccountTable.Say("guessed", draft.Guesses.Select(guess => Names.Printable(guess.Trim(), 300)));
        AccountTable.Show(draft.Account);
        AccountTable.Say("to answer", draft.Questions);
        string logs = string.Join(' ', draft.Logs.Select(path => Names.Printable(path, 300)));
        string fleets = $"--fleets {Names.Printable(target ?? "fleets.yaml", 300)}";
        string next =
            draft.Logs.Count == 0
                ? $"serve --embedded {fleets}"
                : $"fit {logs} {fleets}{(draft.Account.Rejected > 0 ? " --skip-rejected" : "")}";
        string answer = draft.Questions.Count > 0 ? $"write an answer in place of each {FleetFile.Unanswered}, " : "";
        await Console.Error.WriteLineAsync(
            $"{(target is null ? "Save the draft as fleets.yaml, " : "In the draft, ")}{answer}check its guesses, and run:\n"
                + $"  esos {next}"
        );
        return Cli.Done;
    }

    /// <summary>An empty line takes the default, or leaves the question in the draft.</summary>
    private static string? Prompt(Question question)
    {
        while (true)
        {
            Console.Error.Write($"{question.Text} [{question.Default ?? "later"}] ");
            string? answer = Console.ReadLine()?.Trim();
            if (string.IsNullOrEmpty(answer))
            {
                return null;
            }

            if (question.Accepts(answer))
            {
                return answer;
            }

            Console.Error.WriteLine($"{Names.Quote(answer)} is not a possible answer.");
        }
    }
}
