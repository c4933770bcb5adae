using EsosStream.Formats.Records;

namespace EsosStream.Formats.Samples;

/// <summary>Counts the samples that say nothing of a fleet's state.</summary>
internal sealed class DroppedSamples
{
    private const int MostNamed = 12;

    private readonly HashSet<string> names = [];
    private long unmatched;

    public long Bad { get; set; }

    public long Count => unmatched + Bad;

    public static IEnumerable<string> Notes(string file, DroppedSamples[] parts)
    {
        if (parts.Sum(part => part.unmatched) is > 0 and long unmatched)
        {
            string[] names = [.. parts.SelectMany(part => part.names).Distinct()];
            yield return $"{file}: {unmatched:N0} samples were dropped, since their tags match no entry of "
                + $"input.tags, or no component: {Names.List(names)}.";
        }

        if (parts.Sum(part => part.Bad) is > 0 and long bad)
        {
            yield return $"{file}: {bad:N0} samples were dropped for their bad quality.";
        }
    }

    public void AddUnmatched(ReadOnlySpan<char> tag)
    {
        unmatched += tag.IsEmpty ? 0 : 1;
        if (!tag.IsEmpty && tag.Length <= Limits.NameLength && names.Count <= MostNamed)
        {
            names.GetAlternateLookup<ReadOnlySpan<char>>().Add(tag);
        }
    }
}
