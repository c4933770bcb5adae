using System.CommandLine;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;

namespace EsosStream.Commands;

/// <summary><c>esos check</c>: takes the options and variables of <c>serve</c>, and changes nothing.</summary>
internal sealed class CheckCommand : Command
{
    private readonly Argument<string?> file = new("FILE")
    {
        Description = "The fleet file; the same as --fleets.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public CheckCommand()
        : base("check", "Validate a fleet file, and try the connections to PostgreSQL, Kafka and the Schema Registry.")
    {
        Add(file);
        Option[] options = [ConnectionOptions.Fleets, ConnectionOptions.Database, .. ConnectionOptions.OfKafka];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private static string Describe(Fleet fleet, InputMappings input)
    {
        string[] topics = [.. input.All.SelectMany(mapping => mapping.Topics)];
        string unit = fleet.TimeUnit.ToString().ToLowerInvariant();
        string?[] facts =
        [
            DesignWords.Down(fleet.Design, string.Join(", ", fleet.Components)),
            fleet.Design.Duty is not null ? DesignWords.Duty(fleet.Design) : null,
            fleet.HasStandby ? DesignWords.Turns(fleet.Design) : null,
            fleet.Ageing ? "hazards depend on age" : "constant hazards",
            $"risk looks {fleet.Horizon:G6} {unit}{(fleet.Horizon == 1 ? "" : "s")} ahead",
            $"local times in {fleet.TimeZone}",
            fleet.Systems.Count > 0 ? $"listed systems: {fleet.Systems.Count}" : null,
            .. fleet.OwnDesigns.Count > 0 ? DesignWords.Sizes(fleet) : [],
            topics.Length > 0 ? $"also reads {string.Join(", ", topics)}" : null,
        ];
        return $"  {fleet.Name}: {string.Join("; ", facts.OfType<string>())}";
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string? path = parsed.GetValue(file) ?? parsed.Text(ConnectionOptions.Fleets);
        if (parsed.GetValue(file) is not null && parsed.GetValue(ConnectionOptions.Fleets) is not null)
        {
            throw new InputException("Give the fleet file once: as FILE or with --fleets.");
        }

        FleetCatalog? catalog = path is null ? null : FleetFiles.Load(path);
        if (catalog is not null)
        {
            Console.WriteLine($"ok: {path} is a valid fleet file");
            catalog.Fleets.Select(fleet => Describe(fleet, catalog.InputOf(fleet))).ToList().ForEach(Console.WriteLine);
        }

        IReadOnlyList<ConnectionCheck> checks = await ConnectionCheck.RunAsync(
            catalog,
            parsed.Text(ConnectionOptions.Database),
            ConnectionOptions.ReadKafka(parsed),
            ConnectionOptions.ReadRegistry(parsed),
            cancellation
        );
        foreach (ConnectionCheck check in checks)
        {
            Console.WriteLine(
                check.Works ? $"ok: {check.Name} {check.Detail}" : $"FAILED: {check.Name}: {check.Detail}"
            );
        }

        if (catalog is null && checks.Count == 0)
        {
            throw new InputException(
                "There is nothing to check; give --fleets, --database, --kafka or --schema-registry."
            );
        }

        return checks.All(check => check.Works) ? Cli.Done : Cli.Failed;
    }
}
