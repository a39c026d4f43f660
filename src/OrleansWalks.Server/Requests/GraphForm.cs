using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Input;
using OrleansWalks.Server.Http;

namespace OrleansWalks.Server.Requests;

/// <summary>A graph that is sent as several files: the parts of a table, and a list of vertices. They wait in temporary files.</summary>
internal sealed class GraphForm : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly List<(string Field, string Name, Stream Content)> _files = [];

    /// <summary>Null unless the body is a form.</summary>
    public static string? BoundaryOf(HttpRequest request) =>
        MediaTypeHeaderValue.TryParse(request.ContentType, out var type)
        && type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase)
            ? HeaderUtilities.RemoveQuotes(type.Boundary).Value is { Length: > 0 and <= 70 } boundary
                ? boundary
                : throw new InvalidInputException("The form's Content-Type needs a boundary of 1 to 70 characters.")
            : null;

    public async Task<SentFiles> ReadAsync(Call call, string boundary)
    {
        var (reader, buffer) = (new MultipartReader(boundary, call.Context.Request.Body, BufferBytes), new byte[BufferBytes]);
        while (await WellFormedAsync(reader.ReadNextSectionAsync(call.Aborted)) is { } section)
        {
            var file = Add(section.GetContentDispositionHeader());
            while (await WellFormedAsync(section.Body.ReadAsync(buffer, call.Aborted).AsTask()) is > 0 and var count)
            {
                await file.WriteAsync(buffer.AsMemory(0, count), call.Aborted);
            }

            file.Position = 0;
        }

        List<(string, Stream)> Named(string field) =>
            [.. _files.Where(file => file.Field == field).Select(file => (file.Name, file.Content))];
        return (Named("graph"), Named("vertices")) switch
        {
            ([_, ..] parts, []) => new SentFiles(parts),
            ([_, ..] parts, [var vertices]) => new SentFiles(parts, vertices),
            _ => throw WrongFields(),
        };
    }

    public void Dispose() => _files.ForEach(file => file.Content.Dispose());

    private static InvalidInputException WrongFields() => new("A form has files named \"graph\", and at most one named \"vertices\".");

    private static async Task<T> WellFormedAsync<T>(Task<T> read)
    {
        try
        {
            return await read;
        }
        catch (Exception error) when (error is InvalidDataException or (IOException and not BadHttpRequestException))
        {
            throw new InvalidInputException($"The form is cut short or malformed: {error.Message}");
        }
    }

    private FileStream Add(ContentDispositionHeaderValue? header)
    {
        if (header?.Name.Value is not (("graph" or "vertices") and var field))
        {
            throw WrongFields();
        }

        var file = _files.Count < ApiOptions.UploadParts
            ? TemporaryFile.Create()
            : throw RefusalException.TooLarge($"A form may have {ApiOptions.UploadParts} files at most.");
        _files.Add((field, header.FileNameStar.Value ?? header.FileName.Value ?? field, file));
        return file;
    }
}
