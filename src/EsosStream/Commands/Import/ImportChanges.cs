using System.IO.Compression;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Commands.Import;

/// <summary><c>import --replace</c>: compares a file with all that was imported under its name.</summary>
internal sealed class ImportChanges(FleetCatalog catalog)
{
    private readonly MessageReader reader = new(catalog);
    private readonly Dictionary<string, FleetLog> before = [];
    private readonly Dictionary<string, FleetLog> after = [];
    private Replacement[] replacements = [];

    public IEnumerable<FleetEvent> Sent => replacements.SelectMany(replacement => replacement.Sent);

    /// <param name="imported">The earlier requests, compressed with gzip.</param>
    public void Compare(List<byte[]> imported, EventSpool file)
    {
        int unread = imported.Sum(body => Read(Unpacked(body), before));
        if (unread > 0)
        {
            Console.Error.WriteLine(
                $"note: {unread:N0} lines of earlier imports do not fit the present fleets, and are left as they are."
            );
        }

        foreach ((_, ReadOnlyMemory<byte> lines) in file.Chunks())
        {
            Read(lines.Span, after);
        }

        double now = Instant.From(DateTimeOffset.UtcNow).Ticks;
        replacements =
        [
            .. catalog.Fleets.Select(fleet => new Replacement(
                before.GetValueOrDefault(fleet.Name) ?? new(fleet),
                after.GetValueOrDefault(fleet.Name) ?? new(fleet),
                now
            )),
        ];
    }

    /// <param name="listsAll">Whether each change gets a line, and not only their numbers.</param>
    public void Show(bool listsAll)
    {
        (char Sign, FleetEvent Event)[] changes =
        [
            .. replacements.SelectMany(one => one.Gone, (_, e) => ('-', e)),
            .. replacements.SelectMany(one => one.Added, (_, e) => ('+', e)),
        ];
        foreach (
            (char sign, FleetEvent e) in changes
                .Where(_ => listsAll)
                .OrderBy(one => (one.Event.Fleet.Name, one.Event.System, one.Event.Event.Time))
        )
        {
            string until = e.Event.Until is { } end ? $" until {end.ToUtc():yyyy-MM-dd'T'HH:mm:ss'Z'}" : "";
            Console.WriteLine($"{sign} {EventWriter.ToJson(e)}{until}");
        }

        int gone = changes.Count(change => change.Sign == '-');
        Console.WriteLine($"Against its earlier imports: {gone} taken back, {changes.Length - gone} new.");
    }

    private static byte[] Unpacked(byte[] body)
    {
        using var gzip = new GZipStream(new MemoryStream(body), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        gzip.CopyTo(plain);
        return plain.ToArray();
    }

    /// <summary>Returns how many lines could not be read.</summary>
    private int Read(ReadOnlySpan<byte> lines, Dictionary<string, FleetLog> logs)
    {
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        reader.Read(lines, new(DateTimeOffset.UtcNow), events, rejections);
        foreach (FleetEvent e in events)
        {
            logs.TryAdd(e.Fleet.Name, new(e.Fleet));
            logs[e.Fleet.Name].Add(e);
        }

        return rejections.Count;
    }
}
