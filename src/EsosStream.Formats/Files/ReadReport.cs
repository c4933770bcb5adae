namespace EsosStream.Formats.Files;

/// <summary>What reading the files came to, besides their events.</summary>
public sealed class ReadReport
{
    /// <summary>How many rejections are spelled out.</summary>
    public const int Kept = 20;

    private readonly List<string> notes = [], rejections = [];

    /// <summary>Records that gave events.</summary>
    public long Taken { get; internal set; }

    /// <summary>Records whose type the mapping ignores.</summary>
    public long Ignored { get; internal set; }

    public long Rejected { get; private set; }

    /// <summary>The first rejections, each with its file, row, column and cause.</summary>
    public IReadOnlyList<string> Rejections => rejections;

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
        rejections.AddRange(later.rejections.Take(Kept - rejections.Count));
        (Taken, Ignored, Rejected) = (Taken + later.Taken, Ignored + later.Ignored, Rejected + later.Rejected);
    }

    internal void Reject(Func<string> describe)
    {
        if (++Rejected <= Kept)
        {
            rejections.Add(describe());
        }
    }
}
