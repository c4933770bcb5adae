using System.IO.Compression;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Commands.Import;

/// <summary>Compares a file with what was sent earlier, so that it can stand in place of that.</summary>
internal sealed class ImportChanges(FleetCatalog catalog)
{
    private readonly MessageReader reader = new(catalog);
    private readonly Dictionary<string, FleetLog> before = [];
    private readonly Dictionary<string, FleetLog> after = [];
    private readonly List<FleetEvent> read = [];
    private Replacement[] replacements = [];

    /// <summary>How many earlier lines do not fit the present fleets.</summary>
    public int Unread { get; private set; }

    /// <inheritdoc cref="Replacement.Sent"/>
    public IEnumerable<FleetEvent> Sent => replacements.SelectMany(replacement => replacement.Sent);

    /// <summary>What must be sent beside the file, if all that was sent earlier is known to be stored.</summary>
    public IEnumerable<FleetEvent> Corrections => Sent.Except(read);

    public IEnumerable<FleetEvent> Gone => replacements.SelectMany(replacement => replacement.Gone);

    public IEnumerable<FleetEvent> Added => replacements.SelectMany(replacement => replacement.Added);

    /// <param name="body">An earlier request, compressed with gzip.</param>
    /// <param name="stands">Whether it still holds, beside the file.</param>
    public void AddEarlier(byte[] body, bool stands)
    {
        using var gzip = new GZipStream(new MemoryStream(body), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        gzip.CopyTo(plain);
        Unread += Read(plain.ToArray(), stands ? [before, after] : [before]);
    }

    public void Compare(EventSpool file)
    {
        foreach ((_, ReadOnlyMemory<byte> lines) in file.Chunks())
        {
            Read(lines.Span, [after]);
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
        if (Unread > 0)
        {
            Console.Error.WriteLine(
                $"note: {Unread:N0} lines of earlier imports do not fit the present fleets, and are left as they are."
            );
        }

        (char Sign, FleetEvent Event)[] changes = [.. Gone.Select(e => ('-', e)), .. Added.Select(e => ('+', e))];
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

    /// <summary>Returns how many lines could not be read.</summary>
    private int Read(ReadOnlySpan<byte> lines, Dictionary<string, FleetLog>[] sides)
    {
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        reader.Read(lines, new(DateTimeOffset.UtcNow), events, rejections);
        read.AddRange(events);
        foreach (Dictionary<string, FleetLog> logs in sides)
        {
            foreach (FleetEvent e in events)
            {
                logs.TryAdd(e.Fleet.Name, new(e.Fleet));
                logs[e.Fleet.Name].Add(e);
            }
        }

        return rejections.Count;
    }
}
