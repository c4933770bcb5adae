using System.Buffers;
using System.CommandLine;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Storage;

namespace EsosStream.Commands.Housekeeping;

internal sealed class ExportCommand : Command
{
    private readonly Option<string> only = new("--fleet")
    {
        Description = "Export this fleet alone; a retired one too.",
        HelpName = "NAME",
    };

    public ExportCommand()
        : base("export", "Write the stored events as JSON Lines, which fit and import read.")
    {
        // Taken, though not needed, so that one set of options serves all the commands on a database.
        Option[] options =
        [
            .. StoredData.Options,
            only,
            new Option<string>(ConnectionOptions.Fleets.Name) { Hidden = true },
        ];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private static async Task<int> ExportAsync(Database database, string? name, CancellationToken cancellation)
    {
        await using var output = new BufferedStream(Console.OpenStandardOutput(), 1 << 16);
        var line = new ArrayBufferWriter<byte>();
        IReadOnlyList<string> fleets = await Export.RunAsync(database, name, Write, cancellation);
        if (name is not null && !fleets.Contains(name))
        {
            throw new InputException($"The database has no fleet {Names.Quote(name)}. It has {Names.List(fleets)}.");
        }

        return Cli.Done;

        void Write(FleetEvent e)
        {
            line.ResetWrittenCount();
            EventWriter.WriteLine(line, e, mapped: true);
            output.Write(line.WrittenSpan);
        }
    }

    private Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation) =>
        StoredData.UseAsync(
            parsed,
            database => ExportAsync(database, parsed.GetValue(only), cancellation),
            cancellation
        );
}
