namespace EsosStream.Formats.Records;

/// <summary>Why a field cannot be read, before it is known what the record calls that field.</summary>
internal readonly record struct FieldFault(Field Field, string Reason)
{
    public static FieldFault? Of(Field field, string? reason) => reason is null ? null : new(field, reason);
}
