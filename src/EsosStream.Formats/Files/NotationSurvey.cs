using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Files;

/// <summary>A pass over a whole file for the evidence on how it writes dates and numbers.</summary>
internal sealed class NotationSurvey(RecordSource source, EventMapper mapper) : IRecordSink
{
    private readonly HashSet<int> leading = [];
    private readonly HashSet<int> trailing = [];
    private bool leadingCannotBeYear;
    private bool hasSwappableCell;
    private bool hasSoundDate;

    /// <summary>The first date that can only be read in each order, with its place.</summary>
    public Dictionary<DateOrder, string> Orders { get; } = [];

    public HashSet<char> DecimalMarks { get; } = [];

    /// <summary>Whether some numeric time is a whole number without any mark.</summary>
    public bool PlainNumbers { get; private set; }

    /// <summary>Whether every numeric time could be a date written as yyyyMMdd.</summary>
    public bool AllSpellDates { get; private set; } = true;

    /// <summary>The <see cref="DayNumberFormat"/> of each numeric time.</summary>
    public HashSet<string?> DayNumberFormats { get; } = [];

    /// <inheritdoc cref="Conventions.ClockDigits"/>
    public int? ClockDigits { get; private set; }

    /// <summary>Whether the dates are cells exactly where day and month could be swapped, and text elsewhere.</summary>
    public bool DatesLookSwapped => hasSwappableCell && !hasSoundDate && Orders.Count > 0;

    /// <summary>In dates such as 24/02/13, the year is the part that varies less.</summary>
    public bool YearMayLead => !leadingCannotBeYear && leading.Count <= trailing.Count;

    public static NotationSurvey Of(RecordSource source, EventMapper mapper, CancellationToken cancellation)
    {
        var survey = new NotationSurvey(source, mapper);
        source.Read(survey, cancellation);
        return survey;
    }

    /// <summary>The format in which a number is a day from 1995 to 2036, or null.</summary>
    public static string? DayNumberFormat(double number) =>
        number switch
        {
            >= 34_700 and < 50_000 => TimeFormat.Spreadsheet,
            >= 9_131 and < 24_431 when double.IsInteger(number) => TimeFormat.UnixDays,
            _ => null,
        };

    public void Take(Record record)
    {
        FleetInput? input = mapper.Fleets.Find(record, out _)
            ?? mapper.Inputs.FirstOrDefault(any => any.Tags is not null);
        if (input is { Fields: var fields } && fields.Rules.Keeps(record))
        {
            Cell date = fields.Get(record, Field.Date);
            Cell untilDate = fields.Get(record, Field.UntilDate);
            See(date, isTime: true);
            See(untilDate, isTime: true);
            SeeTime(fields.Get(record, Field.Time), besideDate: !date.IsEmpty);
            SeeTime(fields.Get(record, Field.Until), besideDate: !date.IsEmpty || !untilDate.IsEmpty);
            See(fields.Get(record, Field.Duration), isTime: false);
            See(fields.Get(record, Field.Age), isTime: false);
            See(fields.Get(record, Field.Value), isTime: false);
            foreach (int slot in fields.Rules.FormulaSlots)
            {
                See(record.OwnOrAround(slot), isTime: false);
            }
            foreach ((_, int slot) in fields.Readings)
            {
                See(record[slot], isTime: false);
            }
        }
    }

    public void Refuse(string reason, string? column = null) { }

    public void EndRow(TableLayout layout) { }

    private void SeeTime(Cell cell, bool besideDate)
    {
        if (!besideDate || !TimeOfDay.Resembles(cell))
        {
            See(cell, isTime: true);
        }
        else if (TimeOfDay.Digits(cell.Text) is > 0 and int digits)
        {
            ClockDigits = Math.Max(ClockDigits ?? 0, digits);
        }
    }

    private void See(Cell cell, bool isTime)
    {
        if (cell.Kind == CellKind.Date && isTime && WrittenTime.Parse(cell.Text) is { } day)
        {
            hasSwappableCell |= day.Day <= 12 && day.Day != day.Month;
            hasSoundDate |= day.Day > 12;
        }

        if (cell.Kind is not (CellKind.Text or CellKind.Number) || IsoTime.TryParse(cell.Text, out _, out _))
        {
            return;
        }

        if (Numbers.IsNumber(cell.Text))
        {
            SeeNumber(cell, isTime);
        }
        else if (isTime && WrittenTime.Parse(cell.Text) is { OrderOpen: true } date)
        {
            SeeDate(date, cell.Text);
        }
    }

    private void SeeNumber(Cell cell, bool isTime)
    {
        if (cell.Kind == CellKind.Text && Numbers.MarkOf(cell.Text) is { } mark)
        {
            DecimalMarks.Add(mark);
        }

        if (isTime)
        {
            Numbers.TryRead(cell, Conventions.OfMessages, out double number, out _);
            PlainNumbers |= number > 0 && !cell.Text.ContainsAny('.', ',');
            AllSpellDates &= TimeReader.SpellsDate(number, 0);
            DayNumberFormats.Add(DayNumberFormat(number));
        }
    }

    private void SeeDate(WrittenTime date, ReadOnlySpan<char> text)
    {
        if (date.OwnOrder is { } order && !Orders.ContainsKey(order))
        {
            WrittenTime day = date.In(order);
            if (IsoTime.Midnight(day.Year, day.Month, day.Day) is not null)
            {
                Orders[order] = $"{Names.Quote(text)} ({source.Place})";
            }
        }

        hasSoundDate |= date.OwnOrder is null;
        leading.Add(date.Month);
        trailing.Add(date.Year);
        leadingCannotBeYear |=
            !date.ShortYear || date.Day > 12 || date.Year % 100 is 0 or > 31 || !char.IsAsciiDigit(text[1]);
    }
}
