package sql

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	shapedLikeName = regexp.MustCompile(`^\w+/\w+$`)
	runsQuery      = regexp.MustCompile(`^([\w.]+\.)?(Exec|Change|Do|Select|One|Each)(\[|$)`)
)

// inspectProduct visits the syntax of every Go file in the module that is no test.
func inspectProduct(t *testing.T, positions *token.FileSet, visit func(ast.Node)) {
	t.Helper()
	err := filepath.WalkDir("..", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "e2e", "testdata"}, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(positions, name, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			visit(node)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// asName returns the text of a string literal that has the form folder/file.
func asName(node ast.Node) (string, bool) {
	literal, ok := node.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return "", false
	}
	text, err := strconv.Unquote(literal.Value)
	return text, err == nil && shapedLikeName.MatchString(text)
}

// namedInGo maps each name to one of its places. A string counts if it is given to a function of the store that runs
// a query, or if it begins with one of the queries' folders.
func namedInGo(t *testing.T) map[string]token.Position {
	t.Helper()
	folders := map[string]bool{}
	for _, name := range queryNames(t) {
		folders[path.Dir(name)] = true
	}
	places, positions := map[string]token.Position{}, token.NewFileSet()
	inspectProduct(t, positions, func(node ast.Node) {
		if name, ok := asName(node); ok && folders[path.Dir(name)] {
			places[name] = positions.Position(node.Pos())
		}
		if call, ok := node.(*ast.CallExpr); ok && runsQuery.MatchString(types.ExprString(call.Fun)) {
			for _, argument := range call.Args {
				if name, ok := asName(argument); ok {
					places[name] = positions.Position(argument.Pos())
				}
			}
		}
	})
	return places
}

func TestGoNamesOnlyQueriesThatExist(t *testing.T) {
	names := queryNames(t)
	for name, place := range namedInGo(t) {
		if !slices.Contains(names, name) {
			t.Errorf("%s: there is no sql/queries/%s.sql", place, name)
		}
	}
}

func TestEveryQueryIsNamedInGo(t *testing.T) {
	places := namedInGo(t)
	for _, name := range queryNames(t) {
		if _, named := places[name]; !named {
			t.Errorf("no Go code has the string %q: write the name whole, or delete the query", name)
		}
	}
}
