using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>Tells whether a field that is not read says that a record is something other than a failure.</summary>
internal sealed class TypeSigns(IReadOnlyList<InputMapping> mappings)
{
    private readonly NameTable<string> codes = new(
        mappings.SelectMany(mapping => mapping.Types).Select(code => (code.Key, code.Value))
    );

    /// <summary>Whether a type is known by this word, under any name of field.</summary>
    public bool IsType(string value) => MeaningOf(value) is not null;

    public bool Denies(string name, string value)
    {
        if (!Vocabulary.NamesType(name))
        {
            // A count or an id may equal a code by chance.
            return !Numbers.IsNumber(value) && MeaningOf(value) is not (null or "failed");
        }

        return (MeaningOf(value) ?? Vocabulary.LikelyType(value)) is not (null or "failed");
    }

    private string? MeaningOf(string value) =>
        codes.TryFind(value, out string meaning)
            ? meaning
            : EventTypes.All.FirstOrDefault(type => type.Equals(value, StringComparison.OrdinalIgnoreCase));
}
