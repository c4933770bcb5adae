using System.Globalization;
using System.Text;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Formats.Tests;

/// <summary>Runs the readers on text, and shows each event as "system type component time".</summary>
internal static class Sample
{
    public static DateTimeOffset Now { get; } = new(2026, 6, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>One fleet, "pumps", with the components a, b and c and these further keys.</summary>
    public static FleetCatalog Pumps(string keys = "") =>
        FleetFile.Parse($"fleets: [{{name: pumps, components: [a, b, c], {keys}}}]", "fleets.yaml");

    public static string Show(FleetEvent e) =>
        string.Join(
            ' ',
            new[]
            {
                e.System,
                e.Event.Type.ToString().ToLowerInvariant(),
                e.Event.Subject.Component is { } index ? e.Fleet.Components[index] : "",
                e.Fleet.Elapsed
                    ? e.Event.Time.Ticks.ToString(CultureInfo.InvariantCulture)
                    : e.Event.Time.ToUtc().ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture),
                e.Event.Age > 0 ? $"age {e.Event.Age}" : "",
                e.Event.Retracted ? "retracted" : "",
            }.Where(part => part.Length > 0)
        );

    public static (string[] Events, List<Rejection> Rejections) Message(
        string json,
        FleetCatalog? catalog = null,
        MessageContext? context = null
    ) => Message(Encoding.UTF8.GetBytes(json), catalog, context);

    public static (string[] Events, List<Rejection> Rejections) Message(
        byte[] value,
        FleetCatalog? catalog = null,
        MessageContext? context = null
    )
    {
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        new MessageReader(catalog ?? Pumps()).Read(value, context ?? new(Now), events, rejections);
        return ([.. events.Select(Show)], rejections);
    }

    public static Loaded File(string text, FleetCatalog? catalog, InputSettings? settings = null) =>
        File(Encoding.UTF8.GetBytes(text), catalog, settings);

    public static Loaded File(byte[] content, FleetCatalog? catalog, InputSettings? settings = null) =>
        Files([content], catalog, settings);

    public static Loaded Files(byte[][] contents, FleetCatalog? catalog, InputSettings? settings = null)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("esos-test-");
        try
        {
            string[] paths =
            [
                .. contents.Select((_, index) => Path.Join(folder.FullName, index == 0 ? "log" : $"log{index + 1}")),
            ];
            foreach ((string path, byte[] content) in paths.Zip(contents))
            {
                System.IO.File.WriteAllBytes(path, content);
            }

            (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(paths, catalog, settings ?? new());
            return new(logs, account);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}

internal sealed record Loaded(IReadOnlyList<FleetLog> Logs, Account Account)
{
    public string[] Events =>
        [
            .. Logs.SelectMany(log =>
                log.Systems.SelectMany(system => system.Value.Select(e => Sample.Show(new(log.Fleet, system.Key, e))))
            ),
        ];

    /// <summary>The events, provided that nothing was rejected.</summary>
    public string[] Clean
    {
        get
        {
            Assert.Empty(Account.Rejections);
            return Events;
        }
    }

    /// <summary>With the warnings.</summary>
    public string Notes => string.Join('\n', [.. Account.Notes, .. Account.Warnings]);

    public string Warnings => string.Join('\n', Account.Warnings);
}
