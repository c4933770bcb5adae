namespace EsosStream.Formats.Files;

/// <summary>What reading the files came to, besides their events.</summary>
public sealed class ReadReport
{
    /// <summary>How many rejections are spelled out.</summary>
    public const int Kept = 20;

    private readonly List<string> notes = [];
    private readonly List<(string Place, string Cause)> rejections = [];

    /// <summary>Records that gave events.</summary>
    public long Taken { get; internal set; }

    /// <summary>Records that the mapping's filter or codes leave out.</summary>
    public long Ignored { get; internal set; }

    public long Rejected { get; private set; }

    /// <summary>The first rejections, each with its file, row, column and cause.</summary>
    public IReadOnlyList<string> Rejections => [.. rejections.Select(rejection => rejection.Place + rejection.Cause)];

    /// <summary>What was assumed, for the user to check.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>How many records there were.</summary>
    public long Records => Taken + Ignored + Rejected;

    internal void Note(string note)
    {
        if (!notes.Contains(note))
        {
            notes.Add(note);
        }
    }

    internal void Append(ReadReport later)
    {
        later.notes.ForEach(Note);
        foreach ((string place, string cause) in later.rejections)
        {
            if (HasRoomFor(cause))
            {
                rejections.Add((place, cause));
            }
        }

        Taken += later.Taken;
        Ignored += later.Ignored;
        Rejected += later.Rejected;
    }

    internal void Reject(RecordSource source, string cause)
    {
        Rejected++;
        if (HasRoomFor(cause))
        {
            rejections.Add((source.Place, cause));
        }
    }

    // One cause that spoils every row must not crowd out the others.
    private bool HasRoomFor(string cause) =>
        rejections.Count < Kept && rejections.Count(rejection => rejection.Cause == cause) < 3;
}
