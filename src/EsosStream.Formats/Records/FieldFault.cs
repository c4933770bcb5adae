namespace EsosStream.Formats.Records;

/// <summary>Why a record was not taken.</summary>
/// <param name="Column">The column or JSON path at fault.</param>
internal sealed record Problem(string Column, string Reason);

/// <summary>Why a field cannot be read, before it is known what the record calls that field.</summary>
internal readonly record struct FieldFault(Field Field, string Reason)
{
    public const string UnnamedHint = "; if all are alike and the log names none, write constants: {component: \"*\"}";

    public const string Wrapped =
        "it is a JSON object or array, where one value is needed; "
        + "map the path of the value that is wrapped in it, or work it out under the fleet's input.compute";

    public static FieldFault? Of(Field field, string? reason) => reason is null ? null : new(field, reason);

    public Problem Explain(Record record, FieldMap fields)
    {
        string reason = fields.Get(record, Field).Kind switch
        {
            CellKind.Formula => "it is a formula that was saved without its result; "
                + "open the workbook in a spreadsheet program and save it",
            CellKind.Nested => Wrapped,
            CellKind.Conflicting => "it is given twice, with different values",
            CellKind.Absent when Field is not (Field.Type or Field.Until) => $"{Reason}; if it goes by another name, "
                + "give that under the fleet's input.fields (for files also --field)"
                + (Field == Field.Component ? UnnamedHint : ""),
            _ => Reason,
        };
        return new(record.Column ?? fields.NameOf(record, Field), reason);
    }
}
